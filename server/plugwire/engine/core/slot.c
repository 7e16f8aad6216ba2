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
    return (pw_piece){engine, slot, stretch, frame, pw_position_at(stretch, frame - slot->delay),
                      offset, 0};
}

static void change_view(pw_piece *piece, int64_t stretch, int32_t delay) {
    pw_piece before = *piece;
    const pw_stretch *next = pw_stretch_at(&piece->engine->transport, stretch);
    bool seamless = delay == piece->slot->delay && !next->jumped &&
                    next->state == before.stretch->state &&
                    next->writing == before.stretch->writing;
    if (!seamless) pw_params_cut(&before);
    piece->slot->stretch = stretch;
    piece->slot->delay = delay;
    *piece = pw_slot_piece(piece->engine, piece->slot, piece->offset);
    if (!seamless) pw_params_enter(piece);
}

/* The slot hears the transport as late as it hears the audio, which keeps its lanes in time. */
static pw_piece next_piece(pw_engine *engine, const pw_step *step, int32_t offset, int32_t end) {
    pw_slot *slot = step->slot;
    pw_piece piece = pw_slot_piece(engine, slot, offset);
    if (slot->delay != step->delay) change_view(&piece, slot->stretch, step->delay);
    int64_t frames = end - offset;
    while (slot->stretch < engine->transport.latest) {
        const pw_stretch *next = pw_stretch_at(&engine->transport, slot->stretch + 1);
        int64_t wait = next->frame + slot->delay - piece.frame;
        if (wait > 0) {
            frames = MIN(frames, wait);
            break;
        }
        change_view(&piece, slot->stretch + 1, slot->delay);
    }
    piece.frames = (int32_t)frames;
    return piece;
}

static bool runs(const pw_step *step) { return step->plugin && !step->plugin->failed; }

static void mix(pw_engine *engine, const pw_step *step, pw_audio audio, int32_t frames) {
    pw_slot *slot = step->slot;
    int32_t stride = engine->max_block;
    pw_audio wet = {engine->wet, audio.channels};
    bool up = !slot->bypassed;
    pw_gate(engine, &slot->level, !slot->muted, wet, frames);
    /* An instrument adds to what is on the track. */
    for (int32_t c = 0; !step->plugin->main_in && c < audio.channels; c++)
        pw_add(wet.samples + c * stride, audio.samples + c * stride, frames);
    if (slot->wet != (float)up) pw_fade(engine, &slot->wet, up, audio, wet.samples, frames);
    else if (up) pw_fit(audio, wet, stride, frames);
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

void pw_slot_run(pw_engine *engine, const pw_step *step, const pw_track *track,
                 int32_t side_channels, int32_t frames) {
    pw_piece first = next_piece(engine, step, 0, frames), piece = first;
    for (;;) {
        int32_t end = piece.offset + piece.frames;
        if (!runs(step) || (step->whole && end < frames)) pw_params_render(&piece, NULL, false);
        else if (step->whole) pw_plugin_run_whole(&first, &piece, step, track, side_channels);
        else pw_plugin_run(&piece, step, track, side_channels);
        if (end == frames) break;
        piece = next_piece(engine, step, end, frames);
    }
    end_messages(engine, step->slot, runs(step));
    pw_delay_run(engine, step->dry, track->buffer, frames);
    if (runs(step)) mix(engine, step, (pw_audio){track->buffer, track->channels}, frames);
}
