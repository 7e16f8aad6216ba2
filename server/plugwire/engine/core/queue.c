/* Curves as VST3 queues: drawing them, and cutting them up for plug-ins that read one point. */
#include "internal.h"

/* Far below what a 32-bit sample can show, and far above a double's rounding. */
static const double SAME = 1e-12;

/* Whether the queue's last point lies on the line from the one before it to this one. */
static bool is_on_the_way(const pw_pen *pen, pw_point next) {
    const pw_queue *queue = pen->queue;
    if (queue->count <= pen->point_at_zero) return false;
    pw_point middle = queue->points[queue->count - 1];
    if (pen->stepped && middle.value != next.value) return false;
    pw_point from = queue->count > 1 ? queue->points[queue->count - 2] : (pw_point){-1, pen->start};
    double along = (double)(middle.offset - from.offset) / (next.offset - from.offset);
    return fabs(from.value + (next.value - from.value) * along - middle.value) < SAME;
}

/* One curve always makes the same points, whether a hand or a lane drew it. Many plug-ins read
 * only some of them, and would otherwise not replay a take as it was heard. */
static void point(pw_pen *pen, int32_t offset, double value) {
    pw_point next = {pen->origin + offset, value};
    if (pen->queue) {
        pen->queue->count -= is_on_the_way(pen, next);
        pw_add_point(pen->queue, next.offset, value);
    }
    pen->last_point = offset;
}

/* The next `frames` samples run in a straight line from `first` to `last`. */
void pw_draw(pw_pen *pen, int32_t frames, double first, double last) {
    int32_t start = pen->next;
    if (first != pen->value || last != first) {
        bool joins = frames > 1 && !(pen->origin + start == 0 && pen->point_at_zero) &&
                     fabs((first - pen->value) * (frames - 1) - (last - first)) < SAME * frames;
        if (pen->last_point < start - 1) point(pen, start - 1, pen->value);
        if (!joins) point(pen, start, first);
        if (joins || last != first) point(pen, start + frames - 1, last);
    }
    pen->next += frames;
    pen->value = last;
}

/* The queues below were drawn with point_at_zero, so each is flat up to its first point. */
static double value_at(const pw_queue *queue, int32_t offset) {
    const pw_point *after = queue->points, *last = after + queue->count - 1;
    if (offset <= after->offset) return after->value;
    if (offset >= last->offset) return last->value;
    while (after->offset <= offset) after++;
    const pw_point *before = after - 1;
    return before->value + (after->value - before->value) * (offset - before->offset) /
                               (after->offset - before->offset);
}

int32_t pw_next_cut(const pw_changes *changes, int32_t start, int32_t end, int32_t ramp_frames) {
    for (int32_t q = 0; q < changes->count; q++) {
        const pw_queue *queue = &changes->queues[q];
        for (int32_t i = 1; i < queue->count && queue->points[i - 1].offset < end; i++) {
            pw_point from = queue->points[i - 1], to = queue->points[i];
            if (to.offset <= start || to.value == from.value) continue;
            bool jump = to.offset == from.offset + 1;
            int32_t cut = jump ? to.offset : MAX(from.offset + 1, start + ramp_frames);
            end = MIN(end, cut);
        }
    }
    return end;
}

void pw_slice(const pw_changes *whole, int32_t start, int32_t end, pw_queue_store *part) {
    pw_point *unused = part->pool;
    part->changes.count = 0;
    for (int32_t q = 0; q < whole->count; q++) {
        const pw_queue *from = &whole->queues[q];
        pw_queue *to = &part->changes.queues[part->changes.count];
        double first = value_at(from, start), last = value_at(from, end - 1);
        bool moves = start == 0 ? from->points[0].offset == 0 : first != value_at(from, start - 1);
        to->id = from->id;
        to->points = unused;
        to->capacity = from->count + 2;
        to->count = 0;
        pw_add_point(to, 0, first);
        for (int32_t i = 0; i < from->count && from->points[i].offset < end; i++) {
            if (from->points[i].offset <= start) continue;
            pw_add_point(to, from->points[i].offset - start, from->points[i].value);
            moves |= from->points[i].value != first;
        }
        if (last != to->points[to->count - 1].value) pw_add_point(to, end - 1 - start, last);
        if (moves || last != first) {
            unused += to->count;
            part->changes.count++;
        }
    }
}
