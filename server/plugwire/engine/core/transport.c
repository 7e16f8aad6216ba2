/* The transport, kept as a history of stretches. */
#include "internal.h"

enum { CONTEXT_VALID = 1 << 9 | 1 << 10 | 1 << 11 | 1 << 12 | 1 << 13 | 1 << 17 };

const pw_stretch *pw_stretch_at(const pw_transport *transport, int64_t index) {
    return &transport->history[index % PW_HISTORY];
}

int64_t pw_position_at(const pw_stretch *stretch, int64_t frame) {
    return stretch->position + (stretch->state == PW_STOPPED ? 0 : frame - stretch->frame);
}

/* The present, as the start of a new stretch. */
static pw_stretch present(const pw_engine *engine) {
    pw_stretch now = *pw_stretch_at(&engine->transport, engine->transport.latest);
    now.position = pw_position_at(&now, engine->frame);
    now.frame = engine->frame;
    now.jumped = false;
    return now;
}

static void jump(pw_engine *engine, pw_stretch *stretch, int64_t position) {
    stretch->position = position;
    stretch->jumped = true;
    pw_tempo_jump(engine, position);
}

static bool writes(const pw_transport *transport, const pw_stretch *now) {
    bool punched = transport->punch_end > transport->punch_start;
    return now->state == PW_RECORDING && (!punched || (now->position >= transport->punch_start &&
                                                       now->position < transport->punch_end));
}

static void begin_stretch(pw_engine *engine, pw_stretch stretch) {
    pw_transport *transport = &engine->transport;
    bool was_writing = stretch.writing;
    stretch.writing = writes(transport, &stretch);
    if (stretch.writing && !was_writing) pw_tempo_pin(engine);
    transport->tempo_latched &= stretch.writing;
    if (transport->tempo_latched) pw_tempo_overwrite(engine, &stretch);
    stretch.tempo = *pw_tempo_at(engine, stretch.position);
    transport->history[++transport->latest % PW_HISTORY] = stretch;
}

/* With no stretch for each point, since a whole map would push all others out of the history. */
static void load_tempo(pw_engine *engine, const pw_message *command) {
    pw_stretch *latest = &engine->transport.history[engine->transport.latest % PW_HISTORY];
    pw_tempo_load(engine, command);
    if (latest->frame == engine->frame) latest->tempo = *pw_tempo_at(engine, latest->position);
    else begin_stretch(engine, present(engine));
}

void pw_transport_command(pw_engine *engine, const pw_message *command) {
    pw_transport *transport = &engine->transport;
    pw_stretch next = present(engine);
    switch (command->kind) {
    case PW_PLAY:
    case PW_RECORD:
        if (next.state == PW_STOPPED) jump(engine, &next, next.position);
        next.state = command->kind == PW_PLAY ? PW_PLAYING : PW_RECORDING;
        break;
    case PW_STOP:
        next.state = PW_STOPPED;
        break;
    case PW_LOCATE:
        jump(engine, &next, (int64_t)command->value);
        break;
    case PW_TEMPO:
        pw_tempo_change(engine, &next, command->value);
        next.tempo = *pw_tempo_at(engine, next.position);
        break;
    case PW_TEMPO_POINT:
        load_tempo(engine, command);
        return;
    case PW_METER:
        transport->numerator = command->index;
        transport->denominator = command->length;
        return;
    case PW_LOOP:
        transport->loop_start = (int64_t)command->value;
        transport->loop_end = (int64_t)command->extra;
        return;
    case PW_PUNCH:
        transport->punch_start = (int64_t)command->value;
        transport->punch_end = (int64_t)command->extra;
        return;
    }
    begin_stretch(engine, next);
}

/* How long a command must wait, at that offset in a block. Live, playback starts only where its
 * position is as far into a block as the device is. Blocks then fall as they do in a render. */
int32_t pw_transport_wait(const pw_engine *engine, const pw_message *command, int32_t offset) {
    pw_stretch now = present(engine);
    bool starts = command->kind == PW_PLAY || command->kind == PW_RECORD;
    if (!engine->declicks || !(now.state == PW_STOPPED ? starts : command->kind == PW_LOCATE))
        return 0;
    int64_t position = starts ? now.position : (int64_t)command->value;
    return (int32_t)((position + engine->max_block - offset) % engine->max_block);
}

static int32_t until(int64_t mark, int64_t position, int32_t frames) {
    return mark > position && mark - position < frames ? (int32_t)(mark - position) : frames;
}

/* Loops, punches and changes the tempo if it is time to.
 * Returns how many of the frames pass before it is again. */
int32_t pw_transport_settle(pw_engine *engine, int32_t frames) {
    pw_transport *transport = &engine->transport;
    const pw_stretch *latest = pw_stretch_at(transport, transport->latest);
    bool loops = transport->loop_end > transport->loop_start;
    if (latest->state == PW_STOPPED) return frames;
    pw_stretch now = present(engine);
    if (loops && now.position == transport->loop_end) jump(engine, &now, transport->loop_start);
    if (now.jumped || writes(transport, &now) != now.writing ||
        pw_tempo_at(engine, now.position)->position != now.tempo.position)
        begin_stretch(engine, now);
    frames = until(pw_next_tempo_change(engine, now.position), now.position, frames);
    if (loops) frames = until(transport->loop_end, now.position, frames);
    if (now.state != PW_RECORDING) return frames;
    frames = until(transport->punch_start, now.position, frames);
    return until(transport->punch_end, now.position, frames);
}

static double beat_at(const pw_engine *engine, int64_t position) {
    return pw_quarter_notes(pw_tempo_at(engine, position), position, engine->rate);
}

void pw_fill_context(const pw_piece *piece, int32_t offset, pw_context *context) {
    const pw_engine *engine = piece->engine;
    const pw_transport *transport = &engine->transport;
    const pw_stretch *stretch = piece->stretch;
    bool playing = stretch->state != PW_STOPPED;
    double bar = 4.0 * transport->numerator / transport->denominator;
    context->state = CONTEXT_VALID | (playing ? PW_CONTEXT_PLAYING : 0) |
                     (stretch->state == PW_RECORDING ? PW_CONTEXT_RECORDING : 0) |
                     (transport->loop_end > transport->loop_start ? PW_CONTEXT_LOOPING : 0);
    context->rate = engine->rate;
    context->position = piece->position + (playing ? offset : 0);
    context->continuous_position = piece->frame + offset;
    context->quarter_notes = pw_quarter_notes(&stretch->tempo, context->position, engine->rate);
    context->bar_start = (double)(int64_t)(context->quarter_notes / bar) * bar;
    context->loop_start = beat_at(engine, transport->loop_start);
    context->loop_end = beat_at(engine, transport->loop_end);
    context->tempo = stretch->tempo.tempo;
    context->numerator = transport->numerator;
    context->denominator = transport->denominator;
}
