/* A slot and its plug-in, with buffers of the sizes that active_plugin.py gives them. */
#include "driver.h"

/* Far fewer than the product has, so that the pool does run out. */
enum { DENSE_QUEUES = 1, NOTES = 8, OUTPUT_POINTS = 4 };

void *keep(arena *memory, void *block) {
    memory->blocks = realloc(memory->blocks, ++memory->count * sizeof(void *));
    return memory->blocks[memory->count - 1] = block;
}

void free_arena(arena *memory) {
    while (memory->count) free(memory->blocks[--memory->count]);
    free(memory->blocks);
}

pw_lane *new_lane(int index, int steps) {
    int count = index ? 1 + below(below(4) ? 8 : 2000) : 2 + below(8);
    int64_t *times = NEW(int64_t, count);
    double *values = NEW(double, count);
    for (int i = 0; i < count; i++) {
        times[i] = i ? times[i - 1] + below(2 * HORIZON / count) : index * below(50);
        if (!index && i == count - 1) times[i] = RULER;
        values[i] = !index ? (double)times[i] / RULER : steps ? below(2) : fraction();
    }
    pw_lane *lane = NEW(pw_lane, 1);
    *lane = (pw_lane){count, times, values};
    return lane;
}

void free_lane(pw_lane *lane) {
    if (lane) free((void *)lane->times), free((void *)lane->values), free(lane);
}

static void hear_changes(plugin *self, const pw_process_data *data) {
    uint32_t seen = 0;
    for (int q = 0; q < data->input_changes->count; q++) {
        const pw_queue *queue = &data->input_changes->queues[q];
        CHECK(queue->id < (uint32_t)self->slot->param_count && !(seen >> queue->id & 1));
        CHECK(queue->count > 0);
        seen |= 1u << queue->id;
        for (int i = 0; i < queue->count; i++) {
            pw_point point = queue->points[i];
            /* Only a controller's messages may share a sample. */
            bool messages = queue->points >= self->plug->control_points &&
                            queue->points < self->plug->control_points + NOTES;
            CHECK(point.offset + (i && messages) > (i ? queue->points[i - 1].offset : -1));
            CHECK(point.offset < MAX(data->frames, 1));
            CHECK(point.value > -1e-9 && point.value < 1 + 1e-9);
            self->heard[queue->id] = point.value;
        }
    }
}

/* They come in order, and no key is struck while it is down. */
static void hear_notes(plugin *self, const pw_process_data *data) {
    for (int i = 0; i < data->input_events->count; i++) {
        const pw_event *event = &data->input_events->events[i];
        CHECK(event->offset >= (i ? event[-1].offset : 0) && event->offset < data->frames);
        bool *down = &self->down[event->on.channel][event->on.pitch];
        CHECK(event->type != PW_CONTROLLER && !(event->type == PW_NOTE_ON && *down));
        if (event->type != PW_POLY_PRESSURE) *down = event->type == PW_NOTE_ON;
    }
}

static int32_t process(void *instance, pw_process_data *data) {
    plugin *self = instance;
    hear_changes(self, data);
    if (!data->frames) return 0;
    CHECK(data->frames <= engine->max_block);
    bool playing = data->context->state & PW_CONTEXT_PLAYING;
    int64_t last = data->context->position + (playing ? data->frames - 1 : 0);
    /* A whole block has one position however often the transport jumps in it. */
    if (!self->whole) CHECK(fabs(self->heard[0] * RULER - (double)MAX(last, 0)) < 0.01);
    hear_notes(self, data);

    int length = self->plug->latency + 1;
    for (int i = 0; i < data->frames; i++) {
        int written = self->head;
        self->head = (written + 1) % length;
        for (int c = 0; c < data->outputs->channels; c++) {
            self->line[c][written] = data->inputs->buffers[c][i];
            data->outputs->buffers[c][i] = self->line[c][self->head];
        }
    }
    if (!self->unruly) return 0;
    for (int i = below(2 * OUTPUT_POINTS); i > 0; i--)
        pw_changes_put(data->output_changes, MOST_PARAMS + below(50), below(9), fraction());
    if (!below(10)) data->outputs->buffers[0][below(data->frames)] = below(2) ? NAN : INFINITY;
    return below(2000) ? 0 : PW_PROCESS_FAILED;
}

static void fill_bus(arena *memory, pw_bus *bus, int channels) {
    float *samples = TAKE(memory, float, channels * engine->max_block);
    *bus = (pw_bus){channels, 0, TAKE(memory, float *, channels)};
    for (int c = 0; c < channels; c++) bus->buffers[c] = samples + c * engine->max_block;
}

static pw_plugin *new_plug(plugin *self, int params) {
    arena *memory = &self->memory;
    pw_plugin *plug = TAKE(memory, pw_plugin, 1);
    *plug = (pw_plugin){.process = process, .instance = self, .data.input_count = 2};
    plug->latency = below(2) * below(MOST_LATENCY);
    plug->main_in = plug->data.inputs = TAKE(memory, pw_bus, 2);
    plug->side_in = plug->main_in + 1;
    plug->main_out = plug->data.outputs = TAKE(memory, pw_bus, plug->data.output_count = 1);
    fill_bus(memory, plug->main_in, self->unruly ? 1 + below(2) : 2);
    fill_bus(memory, plug->main_out, plug->main_in->channels);
    fill_bus(memory, plug->side_in, 1 + below(3));
    int size = DENSE_QUEUES * engine->max_block + 4 * params;
    pw_queue_store *stores[] = {&plug->whole, &plug->part};
    for (int i = 0; i < 2; i++) {
        stores[i]->changes.queues = TAKE(memory, pw_queue, params);
        stores[i]->pool = TAKE(memory, pw_point, size + i * 2 * params);
        stores[i]->pool_size = size;
    }
    plug->output_changes = (pw_changes){NULL, 0, params, TAKE(memory, pw_queue, params)};
    for (int i = 0; i < params; i++)
        plug->output_changes.queues[i] =
            (pw_queue){.capacity = OUTPUT_POINTS, .points = TAKE(memory, pw_point, OUTPUT_POINTS)};
    plug->control_points = TAKE(memory, pw_point, NOTES);
    plug->events.events = TAKE(memory, pw_event, NOTES);
    pw_plugin_init(plug);
    return plug;
}

/* Any events at all, even notes with no end. No controller moves the ruler or picks a program. */
pw_sequence *new_sequence(plugin *self) {
    arena *memory = &self->score;
    *memory = (arena){0};
    int count = below(3) * below(300), placed = 0;
    pw_midi *events = TAKE(memory, pw_midi, count + 1);
    for (int i = 0; i < count; i++)
        events[i] = (pw_midi){(i ? events[i - 1].time : 0) + below(2) * below(4 * HORIZON / count),
                              below(2) * fraction(), below(4), below(2), below(8)};
    int32_t *by_source = TAKE(memory, int32_t, count + 1);
    int32_t *firsts = TAKE(memory, int32_t, PW_SOURCES + 1);
    for (int source = 0; source < PW_SOURCES; firsts[++source] = placed)
        for (int i = 0; source < 2 * PW_CHANNEL_SOURCES &&
                        source % PW_CHANNEL_SOURCES % PW_KEYS < 8 && i < count;
             i++) {
            pw_midi event = events[i];
            int number = event.number + (event.kind == PW_CONTROLLER) * PW_KEYS;
            if (event.kind != PW_POLY_PRESSURE &&
                event.channel * PW_CHANNEL_SOURCES + number == source)
                by_source[placed++] = i;
        }
    pw_target *targets = TAKE(memory, pw_target, PW_MIDI_CHANNELS * PW_CONTROLLERS);
    for (int i = 0; i < PW_MIDI_CHANNELS * PW_CONTROLLERS; i++) {
        int number = i % PW_CONTROLLERS;
        bool exists = i < 2 * PW_CONTROLLERS && number && number < self->slot->param_count - 1;
        targets[i] = (pw_target){number % 4 ? 0 : NAN, exists ? number : -1, number % 3 == 1,
                                 exists && number % 2, number % 5};
    }
    pw_sequence *sequence = TAKE(memory, pw_sequence, 1);
    *sequence =
        (pw_sequence){self->slot, below(PW_WRITE + 1), count, events, by_source, firsts, targets};
    return sequence;
}

plugin *new_plugin(int place) {
    plugin *self = NEW(plugin, 1);
    arena *memory = &self->memory;
    int params = 2 + below(MOST_PARAMS - 1);
    self->unruly = place >= STEPS;
    self->whole = self->unruly && !below(3);
    self->plug = new_plug(self, params);
    pw_slot *slot = self->slot = TAKE(memory, pw_slot, 1);
    *slot = (pw_slot){.id = place + 1, .param_count = params};
    slot->params = TAKE(memory, pw_param, params);
    slot->engaged = TAKE(memory, int32_t, params);
    slot->values = TAKE(memory, double, params);
    slot->controls = TAKE(memory, pw_control, NOTES);
    slot->notes = (pw_events){NULL, 0, NOTES, TAKE(memory, pw_event, NOTES)};
    for (int i = 0; i < params; i++)
        slot->params[i] = (pw_param){.id = i, .mode = i ? below(PW_WRITE + 1) : PW_READ};
    if (params > 2 && self->unruly) (slot->bypass = &slot->params[1])->steps = 1;
    slot->params[params - 1].picks_program = self->unruly;
    slot->params[0].lane = self->lanes[0] = new_lane(0, 0);
    slot->sources = TAKE(memory, pw_source, PW_SOURCES);
    pw_set_sequence(new_sequence(self));
    pw_slot_init(slot);
    return self;
}

void free_plugin(plugin *self) {
    if (!self) return;
    for (int i = 0; i < MOST_PARAMS; i++) free_lane(self->lanes[i]);
    free_arena(&self->score);
    free_arena(&self->memory);
    free(self);
}
