/* The engine's main thread: swaps graphs and lanes, and frees the old ones as soon as it may. */
#include "driver.h"

enum { ALIGN, SIDE, DRY, TRACK, ROLES };

typedef struct {
    arena memory;
    pw_delay *delays[PLACES][ROLES];
} graph;

plugin *plugins[PLACES];
int32_t graph_latency;
static graph playing, next;

void apply(pw_message command) {
    CHECK(pw_ring_write(&engine->local, &command, 1));
    while (pw_local_done(engine) < engine->local.head) await_block();
}

static pw_delay *new_delay(int place, int role, int length, int channels) {
    const pw_delay *old = playing.delays[place][role];
    if (!channels || (!length && below(2))) return NULL;
    int size = old ? old->size : 1;
    while (size <= length + engine->max_block) size *= 2;
    pw_delay *delay = next.delays[place][role] = TAKE(&next.memory, pw_delay, 1);
    *delay = (pw_delay){.channels = channels, .size = size, .length = length, .ancestor = old};
    delay->memory = TAKE(&next.memory, float, size *channels);
    return delay;
}

/* Some of its channels do not exist. */
static pw_route any_route(int first) {
    pw_route route = {.count = below(30) ? below(4) : PW_MAX_CHANNELS};
    for (int c = 0; c < route.count; c++) route.channels[c] = first + below(3);
    return route;
}

static void add_step(pw_track *tracks, int place, int32_t *arrivals) {
    int t = place / STEPS, side = below(t + 1) - 1;
    pw_step *step = &tracks[t].steps[tracks[t].step_count++];
    *step = (pw_step){.slot = plugins[place]->slot, .plugin = plugins[place]->plug};
    step->whole = plugins[place]->whole, step->split = !step->whole * below(2) * below(40);
    step->side_track = side, step->side_inputs = any_route(0);
    int side_arrival = side < 0 ? 0 : arrivals[side];
    int side_width = side < 0 ? step->side_inputs.count : tracks[side].channels;
    step->delay = MAX(arrivals[t], side_arrival);
    step->align = new_delay(place, ALIGN, step->delay - arrivals[t], tracks[t].channels);
    step->side_align = new_delay(place, SIDE, step->delay - side_arrival, side_width);
    step->dry = new_delay(place, DRY, step->plugin->latency, tracks[t].channels);
    arrivals[t] = step->delay + step->plugin->latency;
    if (t && !below(8)) step->plugin = NULL;
}

static pw_crossfade *any_crossfade(const pw_track *track) {
    pw_crossfade *fade = TAKE(&next.memory, pw_crossfade, 1);
    fade->end = below(track->step_count + 1);
    fade->first = below((fade->middle = below(fade->end + 1)) + 1);
    fade->from_silence = !below(3), fade->to_silence = !below(3);
    fade->feed = below(2), fade->level = 1 - below(4);
    fade->buffer = TAKE(&next.memory, float, track->channels * engine->max_block);
    return fade;
}

/* The first track alone carries the two inputs to the first two outputs. */
static pw_graph *new_graph(void) {
    pw_graph *graph = TAKE(&next.memory, pw_graph, 1);
    *graph = (pw_graph){TRACKS, TAKE(&next.memory, pw_track, TRACKS)};
    int32_t arrivals[TRACKS] = {0};
    graph_latency = 0;
    for (int t = 0; t < TRACKS; t++) {
        pw_track *track = &graph->tracks[t];
        track->channels = t ? 1 + below(4) : 2;
        track->buffer = TAKE(&next.memory, float, track->channels * engine->max_block);
        track->steps = TAKE(&next.memory, pw_step, STEPS);
        track->inputs = t ? any_route(0) : (pw_route){2, {0, 1}};
        track->outputs = t ? any_route(2) : track->inputs;
        track->audible = !t || below(4), track->level = 1 - below(4);
        for (int place = t * STEPS; place < (t + 1) * STEPS; place++)
            if (plugins[place]) add_step(graph->tracks, place, arrivals);
        if (t && below(2)) track->crossfade = any_crossfade(track);
        graph_latency = MAX(graph_latency, arrivals[t]);
    }
    for (int t = 0; t < TRACKS; t++)
        graph->tracks[t].align =
            new_delay(t, TRACK, graph_latency - arrivals[t], graph->tracks[t].channels);
    return graph;
}

void swap_graph(bool empty) {
    plugin *dropped[PLACES] = {0};
    for (int place = 0; place < PLACES; place++) {
        if (!empty && plugins[place] && below(8)) continue;
        dropped[place] = plugins[place];
        plugins[place] = empty || (place && !below(4)) ? NULL : new_plugin(place);
    }
    next = (graph){0};
    apply((pw_message){.time = (intptr_t)new_graph(), .kind = PW_GRAPH});
    free_arena(&playing.memory);
    playing = next;
    for (int place = 0; place < PLACES; place++) free_plugin(dropped[place]);
}

static void swap_lane(plugin *owner, int index) {
    int steps = index && !below(4);
    pw_lane *old = owner->lanes[index];
    pw_lane *lane = owner->lanes[index] = index && !below(4) ? NULL : new_lane(index, steps);
    apply((pw_message){(intptr_t)lane, PW_LANE, owner->slot->id, index, steps, below(2), 0});
    free_lane(old);
}

static void swap_sequence(plugin *owner) {
    arena old = owner->score;
    apply((pw_message){.time = (intptr_t)new_sequence(owner), .kind = PW_SEQUENCE});
    free_arena(&old);
}

void rearrange(void) {
    plugin *chosen = plugins[below(PLACES)];
    if (!chosen || !below(6)) return swap_graph(false);
    if (!below(6)) return swap_sequence(chosen);
    int index = below(chosen->slot->param_count);
    double mirrored;
    __atomic_load(&chosen->slot->values[index], &mirrored, __ATOMIC_RELAXED);
    CHECK(mirrored > -1e-9 && mirrored < 1 + 1e-9);
    if (!index || below(4)) swap_lane(chosen, index);
    else
        apply((pw_message){0, below(2) ? PW_ADOPT : PW_RESEND, chosen->slot->id, index, true,
                           fraction(), 0});
    if (chosen->unruly && !below(4))
        apply((pw_message){0, PW_MUTE, chosen->slot->id, 0, below(2), below(100), 0});
}
