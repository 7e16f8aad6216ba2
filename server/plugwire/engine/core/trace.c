/* Reads a Python processor's queues in one call, and draws their curves in plain units. */
#include "internal.h"

static pw_scale *scale_of(const pw_tracer *tracer, uint32_t id) {
    int32_t low = 0, high = tracer->scale_count;
    while (low < high) {
        int32_t middle = (low + high) / 2;
        if (tracer->scales[middle].id < id) low = middle + 1;
        else high = middle;
    }
    return low < tracer->scale_count && tracer->scales[low].id == id ? &tracer->scales[low] : NULL;
}

/* `from` is the value one sample before the first. */
static void draw_line(const pw_scale *scale, double *to, int32_t frames, double from,
                      double slope) {
    double start = scale->origin + from * scale->span, step = slope * scale->span;
    if (!scale->log) {
        for (int32_t i = 0; i < frames; i++) to[i] = start + step * (i + 1);
        return;
    }
    double value = exp(start), factor = exp(step);
    for (int32_t i = 0; i < frames; i++) to[i] = value *= factor;
}

static bool draw_curve(const pw_scale *scale, const pw_queue *queue, double *row, int32_t frames) {
    pw_point last = {-1, scale->value};
    for (const pw_point *next = queue->points; next < queue->points + queue->count;
         last = *next++) {
        int32_t length = next->offset - last.offset;
        if (length <= 0 || next->offset >= frames) return false;
        draw_line(scale, row + last.offset + 1, length - 1, last.value,
                  (next->value - last.value) / length);
        draw_line(scale, row + next->offset, 1, next->value, 0);
    }
    draw_line(scale, row + last.offset + 1, frames - 1 - last.offset, last.value, 0);
    return true;
}

int32_t pw_trace_queues(pw_tracer *tracer, const pw_changes *changes, int32_t frames) {
    int32_t count = 0, rows = 0;
    for (int32_t q = 0; q < changes->count && count < tracer->scale_count; q++) {
        const pw_queue *queue = &changes->queues[q];
        pw_scale *scale = scale_of(tracer, queue->id);
        if (!scale || !queue->count) continue;
        bool drawn = !scale->stepped && rows < tracer->row_count &&
                     draw_curve(scale, queue, tracer->rows + (size_t)rows * tracer->stride, frames);
        pw_point last = queue->points[queue->count - 1];
        tracer->traces[count++] = (pw_trace){
            scale->value,       last.value, last.offset, queue->id, queue->count > 1 ? q : -1,
            drawn ? rows++ : -1};
        scale->value = last.value;
    }
    return count;
}
