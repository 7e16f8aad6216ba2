/* One block: the core's buffers in, one run, and the buffers out. */
#include "internal.h"

static void run(pw_lv2_instance *self, const pw_context *context, int32_t frames, bool at_once) {
    pw_lv2_fill_controls(self, frames);
    pw_lv2_write_atoms(self, context, frames);
    self->descriptor->run(self->handle, (uint32_t)frames);
    if (at_once) pw_lv2_finish_work(self);
    else pw_lv2_deliver_responses(self);
    if (self->worker && self->worker->end_run) self->worker->end_run(self->handle);
    pw_lv2_read_atoms(self);
}

void pw_lv2_run_silence(pw_lv2_instance *self, int32_t frames) {
    for (int32_t i = 0; i < self->input_count; i++)
        memset(self->inputs[i], 0, frames * sizeof(float));
    run(self, NULL, frames, true);
}

static void copy_in(pw_lv2_instance *self, const pw_process_data *data) {
    float **port = self->inputs;
    for (int32_t b = 0; b < data->input_count; b++)
        for (int32_t c = 0; c < data->inputs[b].channels; c++)
            memcpy(*port++, data->inputs[b].buffers[c], data->frames * sizeof(float));
}

/* With no ports, it writes silence. */
static void copy_out(float *const *port, const pw_process_data *data) {
    size_t size = data->frames * sizeof(float);
    for (int32_t b = 0; b < data->output_count; b++)
        for (int32_t c = 0; c < data->outputs[b].channels; c++)
            if (port) memcpy(data->outputs[b].buffers[c], *port++, size);
            else memset(data->outputs[b].buffers[c], 0, size);
}

/* A new latency must last, since some plug-ins report none for their first blocks. */
static void watch_latency(pw_lv2_instance *self, int32_t frames) {
    float told = self->latency_port;
    int32_t latency = told > 0 && told < 1e9f ? (int32_t)(told + 0.5f) : 0;
    self->latency_differs_for = latency == self->latency ? 0 : self->latency_differs_for + frames;
    if (self->latency_differs_for <= self->latency_patience) return;
    self->latency = latency;
    self->latency_differs_for = 0;
    pw_lv2_notify(self, PW_LV2_NEW_LATENCY);
}

int32_t pw_lv2_process(void *instance, void *process_data) {
    pw_lv2_instance *self = instance;
    pw_process_data *data = process_data;
    pw_lv2_take_changes(self, data);
    pw_lv2_add_notes(self, data->input_events);
    bool claimed = data->frames && CLAIM(self->running);
    if (claimed && self->descriptor) {
        copy_in(self, data);
        run(self, data->context, data->frames, self->offline);
        self->midi_count = 0;
        copy_out(self->outputs, data);
        pw_lv2_report_controls(self, data->output_changes);
        watch_latency(self, data->frames);
    } else {
        /* MIDI waits for the next run, so that no note hangs. */
        for (int32_t i = 0; i < self->midi_count; i++) self->midi[i].offset = 0;
        copy_out(NULL, data);
    }
    if (claimed) RELEASE(self->running, false);
    pw_lv2_take_last_points(self, data->input_changes);
    if (self->offline && ACQUIRE(self->notices)) self->attend();
    return 0;
}
