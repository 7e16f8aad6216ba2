/* Runs the tracks, and routes audio between them and the device's channels. */
#include "internal.h"

void pw_graph_adopt(pw_engine *engine, const pw_graph *graph) {
    for (int32_t t = 0; t < graph->track_count; t++) {
        const pw_track *track = &graph->tracks[t];
        pw_delay_inherit(track->align);
        for (int32_t s = 0; s < track->step_count; s++) {
            const pw_step *step = &track->steps[s];
            pw_delay_inherit(step->align);
            pw_delay_inherit(step->side_align);
            pw_delay_inherit(step->dry);
        }
    }
    engine->graph = graph;
}

pw_slot *pw_find_slot(const pw_engine *engine, uint32_t id) {
    for (int32_t t = 0; t < engine->graph->track_count; t++) {
        const pw_track *track = &engine->graph->tracks[t];
        for (int32_t s = 0; s < track->step_count; s++)
            if (track->steps[s].slot->id == id) return track->steps[s].slot;
    }
    return NULL;
}

/* A mono input stands in for every channel. Other channels that it lacks are silent. */
static pw_audio gather(pw_engine *engine, const pw_route *route, float *to, int32_t frames) {
    int32_t stride = engine->max_block;
    for (int32_t c = 0; c < route->count; c++) {
        int32_t source = engine->input_count == 1 ? 0 : route->channels[c];
        bool exists = source < engine->input_count;
        pw_audio from = {exists ? engine->input + source * stride : NULL, exists};
        pw_fit((pw_audio){to + c * stride, 1}, from, stride, frames);
    }
    return (pw_audio){to, route->count};
}

static int32_t feed_side_chain(pw_engine *engine, const pw_step *step, int32_t frames) {
    pw_audio side = gather(engine, &step->side_inputs, engine->side, frames);
    if (step->side_track >= 0) {
        const pw_track *source = &engine->graph->tracks[step->side_track];
        side.channels = source->channels;
        pw_fit(side, (pw_audio){source->buffer, source->channels}, engine->max_block, frames);
    }
    pw_delay_run(engine, step->side_align, side.samples, frames);
    return side.channels;
}

static void run_steps(pw_engine *engine, const pw_track *track, int32_t first, int32_t end,
                      int32_t frames) {
    for (const pw_step *step = track->steps + first; step < track->steps + end; step++) {
        pw_delay_run(engine, step->align, track->buffer, frames);
        pw_slot_run(engine, step, track, feed_side_chain(engine, step, frames), frames);
    }
}

static void run_crossfade(pw_engine *engine, const pw_track *track, int32_t frames) {
    pw_crossfade *fade = track->crossfade;
    pw_track branch = {.channels = track->channels, .buffer = fade->buffer, .steps = track->steps};
    pw_audio old = {track->buffer, track->channels}, new = {fade->buffer, track->channels};
    pw_fit(new, old, engine->max_block, frames);
    /* A delay or a reverb would keep a sudden start, and play it back as a click. */
    pw_gate(engine, &fade->feed, !fade->to_silence, new, frames);
    run_steps(engine, track, fade->first, fade->middle, frames);
    run_steps(engine, &branch, fade->middle, fade->end, frames);
    if (fade->from_silence) pw_fit(old, PW_SILENCE, engine->max_block, frames);
    if (fade->level < 1) pw_fade(engine, &fade->level, true, old, new.samples, frames);
    else pw_fit(old, new, engine->max_block, frames);
}

static void run_track(pw_engine *engine, const pw_track *track, int32_t frames) {
    pw_audio audio = {track->buffer, track->channels};
    if (track->inputs.count == track->channels)
        gather(engine, &track->inputs, audio.samples, frames);
    else
        pw_fit(audio, gather(engine, &track->inputs, engine->wet, frames), engine->max_block,
               frames);
    const pw_crossfade *fade = track->crossfade;
    if (fade) {
        run_steps(engine, track, 0, fade->first, frames);
        run_crossfade(engine, track, frames);
    }
    run_steps(engine, track, fade ? fade->end : 0, track->step_count, frames);
}

static void send_track(pw_engine *engine, pw_track *track, int32_t frames) {
    int32_t stride = engine->max_block;
    pw_audio audio = {track->buffer, track->channels};
    pw_delay_run(engine, track->align, track->buffer, frames);
    pw_gate(engine, &track->level, track->audible, audio, frames);
    if (track->outputs.count != track->channels) {
        pw_fit((pw_audio){engine->wet, track->outputs.count}, audio, stride, frames);
        audio.samples = engine->wet;
    }
    for (int32_t c = 0; c < track->outputs.count; c++)
        if (track->outputs.channels[c] < engine->output_count)
            pw_add(engine->output + track->outputs.channels[c] * stride, audio.samples + c * stride,
                   frames);
}

void pw_graph_run(pw_engine *engine, int32_t frames) {
    const pw_graph *graph = engine->graph;
    pw_audio output = {engine->output, engine->output_count};
    pw_fit(output, PW_SILENCE, engine->max_block, frames);
    /* Side-chains take a track before its compensation, so none is sent until all have run. */
    for (int32_t t = 0; t < graph->track_count; t++) run_track(engine, &graph->tracks[t], frames);
    for (int32_t t = 0; t < graph->track_count; t++) send_track(engine, &graph->tracks[t], frames);
}
