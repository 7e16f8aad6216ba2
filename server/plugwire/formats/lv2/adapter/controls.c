/* Queues into ports, and ports into meters.
 *
 * A port holds one value for a run. That is the curve's value at the run's first sample, so a
 * change is never early, and is exact where the core has cut the block. */
#include "internal.h"

float pw_lv2_value(const pw_lv2_control *control) {
    float plain;
    __atomic_load(&control->value, &plain, __ATOMIC_RELAXED);
    return plain;
}

void pw_lv2_set_value(pw_lv2_control *control, float plain) {
    __atomic_store(&control->value, &plain, __ATOMIC_RELAXED);
}

static pw_lv2_control *input_with(pw_lv2_instance *self, uint32_t id) {
    int32_t low = 0, high = self->control_count;
    while (low < high) {
        int32_t middle = (low + high) / 2;
        if (self->controls[middle].id < id) low = middle + 1;
        else high = middle;
    }
    if (low == self->control_count) return NULL;
    pw_lv2_control *found = &self->controls[low];
    return found->id == id && !found->output ? found : NULL;
}

/* A queue may begin by restating the old value, which is no new press. */
static void press(pw_lv2_control *control, const pw_queue *queue) {
    for (int32_t i = 0; i < queue->count; i++) {
        float plain = pw_lv2_to_plain(&control->scale, queue->points[i].value);
        bool high = plain != control->initial;
        if (high && (!control->high || queue->count == 1)) pw_lv2_set_value(control, plain);
        control->high = high;
    }
}

static void take_points(pw_lv2_instance *self, const pw_changes *changes, bool last) {
    for (int32_t q = 0; q < changes->count; q++) {
        const pw_queue *queue = &changes->queues[q];
        pw_lv2_control *control = input_with(self, queue->id);
        if (!control || !queue->count) continue;
        pw_point point = queue->points[last ? queue->count - 1 : 0];
        if (control->trigger) {
            if (!last) press(control, queue);
        } else if (last || point.offset == 0) {
            double value = control->inverted ? 1 - point.value : point.value;
            pw_lv2_set_value(control, pw_lv2_to_plain(&control->scale, value));
        }
    }
}

void pw_lv2_take_changes(pw_lv2_instance *self, const pw_process_data *data) {
    const pw_changes *changes = data->input_changes;
    take_points(self, changes, false);
    /* What a flush brings comes again with the next block. */
    for (int32_t q = 0; data->frames && q < changes->count; q++) {
        const pw_queue *queue = &changes->queues[q];
        for (int32_t i = 0; queue->id >= PW_LV2_FIRST_MIDI_ID && i < queue->count; i++)
            pw_lv2_add_controller(self, queue->id, queue->points[i]);
    }
}

void pw_lv2_take_last_points(pw_lv2_instance *self, const pw_changes *changes) {
    take_points(self, changes, true);
}

void pw_lv2_fill_controls(pw_lv2_instance *self, int32_t frames) {
    for (int32_t i = 0; i < self->control_count; i++) {
        pw_lv2_control *control = &self->controls[i];
        if (control->output) continue;
        float plain = pw_lv2_value(control);
        plain = MIN(MAX(plain, control->least), control->most);
        if (control->trigger) pw_lv2_set_value(control, control->initial);
        control->changed |= control->property && plain != control->port;
        control->port = plain;
        for (int32_t frame = 0; control->cv && frame < frames; frame++) control->cv[frame] = plain;
    }
}

void pw_lv2_report_controls(pw_lv2_instance *self, pw_changes *changes) {
    for (int32_t i = 0; i < self->control_count && changes->count < changes->capacity; i++) {
        pw_lv2_control *control = &self->controls[i];
        float plain = control->port;
        if (control->trigger) {
            /* The core takes this only once no hand or lane holds the trigger. */
            if (!control->high) continue;
            plain = control->initial;
        } else if (control->output) {
            if (isnan(plain) || plain == control->reported) continue;
            pw_lv2_set_value(control, control->reported = plain);
        } else {
            if (!control->announced) continue;
            control->announced = false;
        }
        pw_queue *queue = &changes->queues[changes->count++];
        queue->id = control->id;
        queue->count = 1;
        queue->points[0] = (pw_point){0, pw_lv2_from_plain(&control->scale, plain)};
    }
}
