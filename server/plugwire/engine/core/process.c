/* The process call: buffers, notes and silence on the way in, meters and faults on the way out. */
#include "internal.h"

/* 2^60. Anything louder could sum to infinity further on. */
static const uint32_t TOO_LOUD = 0x5D800000;
/* 2^-14, or -84 dBFS. */
static const uint32_t AUDIBLE = 0x38800000;

static const double HAIR = 0x1p-24;

static bool fill_bus(pw_bus *bus, pw_audio from, int32_t stride, int32_t frames) {
    if (!bus) return true;
    bool silent = true;
    pw_fit((pw_audio){bus->buffers[0], bus->channels}, from, stride, frames);
    bus->silence = 0;
    for (int32_t c = 0; c < bus->channels; c++) {
        if (bus->buffers[c][0] != 0 || pw_peak_bits(bus->buffers[c], frames)) silent = false;
        else bus->silence |= (uint64_t)1 << c;
    }
    return silent;
}

static void pick_notes(const pw_events *notes, int32_t start, int32_t frames, pw_plugin *plugin) {
    plugin->events.count = 0;
    for (int32_t i = 0; i < notes->count; i++) {
        pw_event event = notes->events[i];
        event.offset -= start;
        if (event.offset < 0 || event.offset >= frames) continue;
        event.quarter_notes = plugin->context.quarter_notes;
        if (plugin->context.state & PW_CONTEXT_PLAYING)
            event.quarter_notes +=
                event.offset * plugin->context.tempo / (60 * plugin->context.rate);
        plugin->events.events[plugin->events.count++] = event;
    }
}

/* Each message is one point, whether or not it changes the value. They follow the curves' queues.
 */
static void pick_controls(const pw_slot *slot, int32_t start, int32_t frames, pw_plugin *plugin) {
    pw_changes *changes = plugin->data.input_changes;
    pw_point *unused = plugin->control_points;
    const pw_control *end = slot->controls + slot->control_count;
    for (const pw_control *first = slot->controls; first < end; first++) {
        if (first->offset < start || first->offset >= start + frames) continue;
        uint32_t id = slot->params[first->index].id;
        pw_queue *queue = changes->queues;
        while (queue < changes->queues + changes->count && queue->id != id) queue++;
        if (queue == changes->queues + changes->count) changes->count++;
        else if (queue->points >= plugin->control_points && queue->points < unused) continue;
        *queue = (pw_queue){queue->vtable, id, 0, 0, unused};
        for (const pw_control *each = first; each < end; each++)
            if (each->index == first->index && each->offset < start + frames)
                *unused++ = (pw_point){each->offset - start, each->value};
        queue->count = queue->capacity = (int32_t)(unused - queue->points);
    }
}

static int32_t index_of(const pw_slot *slot, uint32_t id) {
    int32_t low = 0, high = slot->param_count;
    while (low < high) {
        int32_t middle = (low + high) / 2;
        if (slot->params[middle].id < id) low = middle + 1;
        else high = middle;
    }
    return low < slot->param_count && slot->params[low].id == id ? low : -1;
}

static void take_output_values(pw_slot *slot, const pw_changes *changes) {
    for (int32_t q = 0; q < changes->count; q++) {
        const pw_queue *queue = &changes->queues[q];
        int32_t index = index_of(slot, queue->id);
        if (index < 0 || !queue->count || slot->params[index].engaged) continue;
        double value = queue->points[queue->count - 1].value;
        if (isnan(value)) continue;
        value = MIN(MAX(value, 0), 1);
        slot->params[index].value = slot->params[index].sent = value;
        publish(&slot->values[index], value);
    }
}

static void call(const pw_piece *piece, pw_plugin *plugin, int32_t frames) {
    pw_shared *shared = piece->engine->shared;
    plugin->data.frames = frames;
    plugin->output_changes.count = 0;
    for (int32_t b = 0; b < plugin->data.output_count; b++) plugin->data.outputs[b].silence = 0;
    RELEASE(shared->audio_slot, piece->slot->id);
    plugin->failed |= plugin->process(plugin->instance, &plugin->data) == PW_PROCESS_FAILED;
    RELEASE(shared->audio_slot, 0);
    take_output_values(piece->slot, &plugin->output_changes);
}

/* Zeroes what is flagged silent or unfit to hear. Returns whether all was flagged silent. */
static bool check_output(const pw_piece *piece, pw_bus *bus, int32_t frames) {
    pw_slot *slot = piece->slot;
    bool silent = true;
    uint32_t peak = 0;
    for (int32_t c = 0; c < bus->channels; c++) {
        if (bus->silence >> c & 1) continue;
        silent = false;
        uint32_t bits = pw_peak_bits(bus->buffers[c], frames);
        peak = MAX(peak, bits);
    }
    bool bad = peak >= TOO_LOUD;
    if (peak >= AUDIBLE)
        slot->sounds_until = piece->frame + piece->frames + piece->engine->fade_frames;
    for (int32_t c = 0; c < bus->channels; c++)
        if (bad || bus->silence >> c & 1) memset(bus->buffers[c], 0, frames * sizeof(float));
    if (bad) RELEASE(slot->bad_blocks, slot->bad_blocks + 1);
    return silent;
}

static void run_part(const pw_piece *piece, pw_plugin *plugin, const pw_track *track,
                     int32_t side_channels, int32_t start, int32_t frames) {
    pw_engine *engine = piece->engine;
    int32_t stride = engine->max_block, offset = piece->offset + start;
    pw_audio input = {track->buffer + offset, track->channels};
    pw_audio wet = {engine->wet + offset, track->channels};
    bool idle = fill_bus(plugin->main_in, input, stride, frames);
    idle &=
        fill_bus(plugin->side_in, (pw_audio){engine->side + offset, side_channels}, stride, frames);
    pw_fill_context(piece, start, &plugin->context);
    pick_notes(&piece->slot->notes, offset, frames, plugin);
    pick_controls(piece->slot, offset, frames, plugin);
    idle &= !plugin->events.count && !plugin->data.input_changes->count;

    /* Many plug-ins declare no tail and have one, so only their own word puts them to sleep. */
    if (idle && plugin->asleep) {
        pw_fit(wet, PW_SILENCE, stride, frames);
        return;
    }
    call(piece, plugin, frames);
    plugin->silent_frames = idle ? plugin->silent_frames + frames : 0;
    pw_bus *out = plugin->main_out;
    if (!out) {
        pw_fit(wet, plugin->main_in ? input : PW_SILENCE, stride, frames);
        return;
    }
    plugin->asleep =
        check_output(piece, out, frames) && plugin->main_in && plugin->silent_frames > plugin->tail;
    pw_fit(wet, (pw_audio){out->buffers[0], out->channels}, stride, frames);
}

/* Leaves the plug-in's output, fitted to the track, in engine->wet. */
void pw_plugin_run(const pw_run *run, const pw_step *step, const pw_track *track,
                   int32_t side_channels) {
    pw_plugin *plugin = step->plugin;
    const pw_piece *piece = &run->whole;
    pw_params_render(run, &plugin->whole, step->split > 0);
    plugin->data.input_changes = step->split ? &plugin->part.changes : &plugin->whole.changes;
    for (int32_t start = 0, end; start < piece->frames && !plugin->failed; start = end) {
        end = piece->frames;
        if (step->split) {
            end = pw_next_cut(&plugin->whole.changes, start, end, step->split);
            pw_slice(&plugin->whole.changes, start, end, &plugin->part);
        }
        run_part(piece, plugin, track, side_channels, start, end - start);
    }
}

/* Some plug-ins ignore a flush, so the values are sent again with the next block. Others store a
 * flushed value without acting on it, and would take the same value for no change. So the `last`
 * flush before audio misses each continuous one by the least that a 32-bit float can show. */
void pw_plugin_flush(const pw_piece *piece, pw_plugin *plugin, bool last) {
    pw_slot *slot = piece->slot;
    pw_changes *changes = plugin->data.input_changes = &plugin->whole.changes;
    changes->count = 0;
    for (int32_t i = 0; i < slot->engaged_count; i++) {
        pw_param *param = &slot->params[slot->engaged[i]];
        if (param == slot->bypass) continue;
        if (param->sent == param->value || (isnan(param->sent) && !last)) continue;
        double miss = !last || param->steps ? 0 : param->value < 1 - HAIR ? HAIR : -HAIR;
        pw_queue *queue = &changes->queues[changes->count];
        queue->id = param->id;
        queue->points = &plugin->whole.pool[changes->count++];
        queue->points[0] = (pw_point){0, param->value + miss};
        queue->count = queue->capacity = 1;
        param->sent = NAN;
    }
    if (!changes->count) return;
    int32_t input_count = plugin->data.input_count, output_count = plugin->data.output_count;
    plugin->data.input_count = plugin->data.output_count = plugin->events.count = 0;
    pw_fill_context(piece, 0, &plugin->context);
    call(piece, plugin, 0);
    plugin->data.input_count = input_count;
    plugin->data.output_count = output_count;
}
