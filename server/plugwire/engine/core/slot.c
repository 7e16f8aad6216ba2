/* One slot's block: its own view of the transport, and the mix of its dry and wet paths. */
#include "internal.h"

pw_piece pw_slot_piece(pw_engine *engine, pw_slot *slot, int32_t offset) {
    const pw_transport *transport = &engine->transport;
    int64_t oldest = MAX(transport->latest - PW_HISTORY + 1, 0);
    if (slot->stretch < 0) {
        slot->stretch = transport->latest;
        while (slot->stretch > oldest &&
               pw_stretch_at(transport, slot->stretch)->frame > engine->frame)
            slot->stretch--;
    }
    slot->stretch = MAX(slot->stretch, oldest);
    const pw_stretch *stretch = pw_stretch_at(transport, slot->stretch);
    int64_t frame = engine->frame + offset;
    int64_t position = pw_position_at(stretch, frame - slot->delay);
    return (pw_piece){engine, slot, stretch, frame, position, offset, 0, slot->delay, false, 0};
}

/* The slot hears the transport as late as it hears the audio, which keeps its lanes in time. */
static pw_piece next_piece(pw_engine *engine, const pw_step *step, int32_t offset, int32_t end) {
    const pw_transport *transport = &engine->transport;
    pw_slot *slot = step->slot;
    pw_piece before = pw_slot_piece(engine, slot, offset);
    bool breaks = slot->delay != step->delay;
    slot->delay = step->delay;
    if (!breaks && slot->stretch < transport->latest) {
        const pw_stretch *next = pw_stretch_at(transport, slot->stretch + 1);
        if (next->frame + slot->delay <= before.frame) {
            breaks = next->jumped || next->state != before.stretch->state ||
                     next->writing != before.stretch->writing;
            slot->stretch++;
        }
    }
    pw_piece piece = pw_slot_piece(engine, slot, offset);
    int64_t frames = end - offset;
    if (slot->stretch < transport->latest) {
        int64_t wait =
            pw_stretch_at(transport, slot->stretch + 1)->frame + slot->delay - piece.frame;
        frames = MIN(frames, MAX(wait, 0));
    }
    piece.frames = (int32_t)frames, piece.breaks = breaks, piece.left_at = before.position;
    return piece;
}

/* A punch, or the start of a take, must not cut a block, since a render would not. */
static bool carries_on(const pw_piece *run, const pw_piece *next) {
    bool rolling = run->stretch->state != PW_STOPPED;
    return rolling == (next->stretch->state != PW_STOPPED) &&
           next->position == run->position + (rolling ? run->frames : 0) &&
           next->stretch->tempo.tempo == run->stretch->tempo.tempo;
}

static bool runs(const pw_step *step) { return step->plugin && !step->plugin->failed; }

/* Fades between the dry and the wet sound, from one frame of the block to another. */
static void blend(pw_engine *engine, pw_slot *slot, pw_audio audio, int32_t start, int32_t end) {
    pw_audio dry = {audio.samples + start, audio.channels};
    pw_audio wet = {engine->wet + start, audio.channels};
    bool up = !slot->bypassed, fading = engine->fading;
    if (slot->wet != (float)up) pw_fade(engine, &slot->wet, up, dry, wet.samples, end - start);
    else if (up) pw_fit(dry, wet, engine->max_block, end - start);
    /* Nobody may wait for this fade, since a lane can keep it going for ever. */
    engine->fading = fading;
}

static void mix(pw_engine *engine, const pw_step *step, pw_audio audio, int32_t frames) {
    pw_slot *slot = step->slot;
    int32_t stride = engine->max_block;
    pw_audio wet = {engine->wet, audio.channels};
    pw_gate(engine, &slot->level, !slot->muted, wet, frames);
    /* An instrument adds to what is on the track. */
    for (int32_t c = 0; !step->plugin->main_in && c < audio.channels; c++)
        pw_add(wet.samples + c * stride, audio.samples + c * stride, frames);
    int32_t start = 0;
    for (int32_t i = 0; i < slot->switches.count; i++) {
        pw_point point = slot->switches.points[i];
        blend(engine, slot, audio, start, point.offset);
        start = point.offset, slot->bypassed = point.value;
    }
    blend(engine, slot, audio, start, frames);
}

/* A controller's last value is sent again if the plug-in was not running, or had a curve too. */
static void end_messages(const pw_engine *engine, pw_slot *slot, bool heard) {
    for (int32_t i = 0; i < slot->control_count; i++) {
        pw_control control = slot->controls[i];
        pw_param *param = &slot->params[control.index];
        param->value = control.value;
        param->sent = heard && param->sent_in != engine->frame ? control.value : NAN;
        pw_engage(slot, control.index);
    }
    slot->notes.count = slot->control_count = 0;
}

static void play(const pw_run *run, const pw_step *step, const pw_track *track,
                 int32_t side_channels) {
    if (runs(step) && run->whole.frames) pw_plugin_run(run, step, track, side_channels);
    else pw_params_render(run, NULL, false);
}

void pw_slot_run(pw_engine *engine, const pw_step *step, const pw_track *track,
                 int32_t side_channels, int32_t frames) {
    pw_run run;
    run.count = 0;
    step->slot->listens = runs(step);
    for (int32_t offset = 0; offset < frames;) {
        pw_piece piece = next_piece(engine, step, offset, frames);
        bool begun = run.count && run.whole.frames;
        if (run.count == PW_MOST_PIECES ||
            (begun && !step->whole && !carries_on(&run.whole, &piece))) {
            play(&run, step, track, side_channels);
            run.count = begun = 0;
        }
        pw_notes_render(&piece);
        run.pieces[run.count++] = piece;
        if (begun) run.whole.frames += piece.frames;
        else run.whole = piece;
        offset += piece.frames;
    }
    play(&run, step, track, side_channels);
    end_messages(engine, step->slot, runs(step));
    pw_delay_run(engine, step->dry, track->buffer, frames);
    if (runs(step)) mix(engine, step, (pw_audio){track->buffer, track->channels}, frames);
    step->slot->switches.count = 0;
    step->slot->bypassed = step->slot->bypass && step->slot->bypass->value;
}
