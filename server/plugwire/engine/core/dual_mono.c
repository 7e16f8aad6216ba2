/* Runs two instances of a mono plug-in as one stereo plug-in, with the same queues and notes. */
#include "internal.h"

/* The stereo plug-in's buses are those of the two copies, side by side. */
static void split_buses(pw_bus *to, const pw_bus *from, int32_t count, int32_t side) {
    for (int32_t b = 0; b < count; b++) {
        int32_t channels = from[b].channels / 2, first = side * channels;
        uint64_t all = ((uint64_t)1 << channels) - 1;
        to[b] = (pw_bus){channels, from[b].silence >> first & all, from[b].buffers + first};
    }
}

int32_t pw_dual_mono_process(void *instance, pw_process_data *data) {
    pw_dual_mono *dual = instance;
    bool failed = false;
    /* The left copy runs last, so that its meters are the ones that count. */
    for (int32_t side = 1; side >= 0; side--) {
        const pw_mono_copy *copy = &dual->copies[side];
        pw_process_data *own = &dual->data[side];
        *own = *data;
        split_buses(own->inputs = copy->inputs, data->inputs, data->input_count, side);
        split_buses(own->outputs = copy->outputs, data->outputs, data->output_count, side);
        data->output_changes->count = 0;
        failed |= copy->process(copy->instance, own) == PW_PROCESS_FAILED;
    }
    for (int32_t b = 0; b < data->output_count; b++) {
        const pw_bus *left = &dual->copies[0].outputs[b], *right = &dual->copies[1].outputs[b];
        uint64_t all = ((uint64_t)1 << left->channels) - 1;
        data->outputs[b].silence = (left->silence & all) | (right->silence & all) << left->channels;
    }
    return failed ? PW_PROCESS_FAILED : 0;
}
