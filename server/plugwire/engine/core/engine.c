/* Renders any number of frames, whoever asks for them. */
#include "internal.h"

static int64_t transport_position(const pw_engine *engine) {
    const pw_transport *transport = &engine->transport;
    return pw_position_at(pw_stretch_at(transport, transport->latest), engine->frame);
}

static void finish_block(pw_engine *engine) {
    RELEASE(engine->shared->position, transport_position(engine));
    RELEASE(engine->shared->frame, engine->frame);
    RELEASE(engine->was_fading, engine->fading);
    RELEASE(engine->local_done, engine->local.tail);
}

/* Moves the transport through a block, and deals its commands and reads its input on the way.
 * Slots follow it afterwards, each cutting the block or not. Returns the block's length, which is
 * shorter only if the transport changes too often for its history. */
static int32_t prepare_block(pw_engine *engine, const float *input, int32_t frames) {
    int64_t last_stretch = engine->transport.latest + PW_HISTORY / 4;
    int32_t done = 0;
    engine->due_count = 0;
    while (done < frames && (!done || engine->transport.latest < last_stretch)) {
        int32_t steady = pw_deal_commands(engine, done, frames - done);
        pw_read_input(engine, input, done, steady);
        engine->frame += steady;
        done += steady;
    }
    engine->frame -= done;
    return done;
}

void pw_render(pw_engine *engine, const float *input, float *output, int64_t frames) {
    uint64_t callers_mode = pw_flush_denormals();
    while (frames > 0) {
        pw_take_remote_commands(engine);
        pw_take_local_commands(engine);
        int32_t block = prepare_block(engine, input, (int32_t)MIN(frames, engine->max_block));
        engine->fading = false;
        pw_graph_run(engine, block);
        pw_audio mix = {engine->output, engine->output_count};
        pw_gate(engine, &engine->level, !engine->muted, mix, block);
        pw_interleave(output, mix, engine->max_block, block);
        engine->frame += block;
        finish_block(engine);
        if (input) input += (size_t)block * engine->input_count;
        output += (size_t)block * engine->output_count;
        frames -= block;
    }
    pw_set_float_mode(callers_mode);
}

void pw_flush(pw_engine *engine, bool last) {
    uint64_t callers_mode = pw_flush_denormals();
    pw_take_local_commands(engine);
    for (int32_t t = 0; t < engine->graph->track_count; t++) {
        const pw_track *track = &engine->graph->tracks[t];
        for (const pw_step *step = track->steps; step < track->steps + track->step_count; step++) {
            pw_piece piece = pw_slot_piece(engine, step->slot, 0);
            if (step->plugin && !step->plugin->failed) pw_plugin_flush(&piece, step->plugin, last);
        }
    }
    engine->fading = false;
    finish_block(engine);
    pw_set_float_mode(callers_mode);
}

uint64_t pw_local_done(const pw_engine *engine) { return ACQUIRE(engine->local_done); }
