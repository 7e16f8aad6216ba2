/* Running in real time, on a sound card or on the virtual clock. */
#include "internal.h"

enum { PORTAUDIO_XRUN = 1 | 2 | 4 | 8 };
static const double ORIGIN_SLACK = 0.0002, ORIGIN_WINDOW = 0.25, LOAD_SECONDS = 0.5;
static const double LONGEST_CATCH_UP = 2, LONGEST_GIVING_WAY = 0.003;

/* Follows the earliest callbacks, since late ones are noise and a frame stamped by the earliest
 * is never overtaken. Within the slack it stays put, which keeps edits exact to the sample. */
static void track_clock(pw_engine *engine, double now, int64_t frames) {
    double *origin = &engine->shared->origin;
    double seen = now - (double)(engine->frame + frames) / engine->rate;
    bool first = engine->window_end == 0;
    if (first || seen < *origin - ORIGIN_SLACK) publish(origin, seen);
    engine->window_origin = MIN(engine->window_origin, seen);
    if (now < engine->window_end) return;
    if (!first && engine->window_origin > *origin + ORIGIN_SLACK)
        publish(origin, engine->window_origin);
    engine->window_origin = INFINITY;
    engine->window_end = now + ORIGIN_WINDOW;
}

static void share_output(pw_engine *engine, const float *output, int64_t frames) {
    pw_shared *shared = engine->shared;
    int32_t channels = engine->output_count;
    for (int32_t c = 0; c < channels; c++) {
        float peak = 0, held;
        for (int64_t i = 0; i < frames; i++) peak = MAX(peak, fabsf(output[i * channels + c]));
        __atomic_load(&shared->peaks[c], &held, __ATOMIC_RELAXED);
        if (peak > held) __atomic_store(&shared->peaks[c], &peak, __ATOMIC_RELAXED);
    }
    if (!ACQUIRE(shared->tap.on)) return;
    pw_tap_put(&shared->tap, 0, output, frames * channels);
    RELEASE(shared->tap.written, shared->tap.written + frames * channels);
}

static void run_live(pw_engine *engine, const float *input, float *output, int64_t frames,
                     double due, bool late) {
    pw_shared *shared = engine->shared;
    double start = pw_seconds_now(), period = (double)frames / engine->rate;
    if (engine->window_end == 0) RELEASE(shared->audio_thread_id, pw_thread_id());
    RELEASE(engine->audio_thread, pw_thread_handle());
    track_clock(engine, due, frames);
    RELEASE(engine->live_block, shared->blocks + 1);
    pw_render(engine, input, output, frames);
    RELEASE(engine->live_block, 0);
    share_output(engine, output, frames);
    double end = pw_seconds_now(), weight = MIN(period / LOAD_SECONDS, 1);
    publish(&shared->load, shared->load + ((end - start) / period - shared->load) * weight);
    RELEASE(shared->late_blocks, shared->late_blocks + (late || end - due > period));
    RELEASE(shared->blocks, shared->blocks + 1);
}

/* PortAudio's own clipping is not enough. It scales in floats, where 1.0 rounds up to 2^31 and can
 * wrap, and it casts NaN, and for 16 bits any large value, before it clips. Cards that take floats
 * are clipped too: a volume control further on would let an overload through as loudness. */
static void clip(float *samples, int64_t count) {
    const float highest = 0x1.fffffep-1f; /* the last float below 1 */
    for (int64_t i = 0; i < count; i++)
        samples[i] = isnan(samples[i]) ? 0 : MIN(MAX(samples[i], -highest), highest);
}

static bool take_turn(pw_engine *engine) {
    return !__atomic_exchange_n(&engine->turn_taken, true, __ATOMIC_ACQUIRE);
}

/* A device that comes back from a pause gets silence until its stand-in has left. */
static void run_on_device(pw_engine *engine, const float *input, float *output, int64_t frames,
                          bool late) {
    if (!take_turn(engine)) {
        RELEASE(engine->device_is_back, true);
        memset(output, 0, (size_t)frames * engine->output_count * sizeof(float));
        return;
    }
    run_live(engine, input, output, frames, pw_seconds_now(), late);
    RELEASE(engine->turn_taken, false);
    /* After the meters and the capture have had it, so that they still show an overload. */
    clip(output, frames * engine->output_count);
}

int pw_jack_callback(uint32_t frames, void *client) {
    pw_jack *jack = client;
    int32_t inputs = jack->engine->input_count, outputs = jack->engine->output_count;
    bool plays = ACQUIRE(jack->connected) && frames && frames <= PW_LONGEST_PERIOD;
    /* With an input file, the engine has inputs and JACK has none. */
    for (int32_t c = 0; plays && c < inputs && jack->inputs[c]; c++) {
        const float *port = jack->buffer_of(jack->inputs[c], frames);
        for (uint32_t i = 0; i < frames; i++) jack->input[i * inputs + c] = port[i];
    }
    bool late = __atomic_exchange_n(&jack->late, false, __ATOMIC_RELAXED);
    const float *input = jack->inputs[0] ? jack->input : NULL;
    if (plays) run_on_device(jack->engine, input, jack->output, frames, late);
    for (int32_t c = 0; c < outputs; c++) {
        float *port = jack->buffer_of(jack->outputs[c], frames);
        for (uint32_t i = 0; i < frames; i++) port[i] = plays ? jack->output[i * outputs + c] : 0;
    }
    return 0;
}

int pw_portaudio_callback(const void *input, void *output, unsigned long frames, const void *time,
                          unsigned long status, void *engine) {
    (void)time;
    if (frames) run_on_device(engine, input, output, (int64_t)frames, status & PORTAUDIO_XRUN);
    return 0;
}

/* Each block is due at a time counted from the start, so lateness never adds up. */
void pw_run_virtual_clock(pw_engine *engine, float *output) {
    double start = pw_seconds_now();
    for (int64_t frames = 0; ACQUIRE(engine->keep_running) && !ACQUIRE(engine->device_is_back);
         frames += engine->max_block) {
        double due = start + (double)frames / engine->rate, wait;
        while ((wait = due - pw_seconds_now()) > 0) pw_sleep((long)(MIN(wait, 0.5) * 1e9));
        if (-wait > LONGEST_CATCH_UP) start -= wait, due -= wait;
        run_live(engine, NULL, output, engine->max_block, due, false);
    }
}

void pw_stand_in(pw_engine *engine, float *output) {
    if (!take_turn(engine)) return;
    engine->window_end = 0;
    RELEASE(engine->device_is_back, false);
    pw_run_virtual_clock(engine, output);
    /* The device has its own clock, and has been silent. */
    engine->window_end = engine->level = 0;
    RELEASE(engine->turn_taken, false);
}

void pw_give_way(pw_engine *engine) {
    int64_t block = ACQUIRE(engine->live_block);
    if (!block || block == engine->outstayed_block) return;
    double limit = pw_seconds_now() + LONGEST_GIVING_WAY;
    while (ACQUIRE(engine->live_block) == block && pw_seconds_now() < limit) pw_sleep(100000);
    engine->outstayed_block = block;
}

void pw_set_running(pw_engine *engine, int32_t running) {
    if (running) engine->window_end = engine->device_is_back = 0;
    RELEASE(engine->keep_running, running);
}
