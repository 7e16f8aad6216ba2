/* Lock-free rings between one producer and one consumer. */
#include "internal.h"

int32_t pw_ring_space(const pw_ring *ring) {
    return PW_RING_SIZE - (int32_t)(ring->head - ACQUIRE(ring->tail));
}

int32_t pw_ring_write(pw_ring *ring, const pw_message *messages, int32_t count) {
    if (count > pw_ring_space(ring)) return false;
    for (int32_t i = 0; i < count; i++)
        ring->messages[(ring->head + i) % PW_RING_SIZE] = messages[i];
    RELEASE(ring->head, ring->head + count);
    return true;
}

int32_t pw_ring_read(pw_ring *ring, pw_message *messages, int32_t most) {
    int32_t waiting = (int32_t)(ACQUIRE(ring->head) - ring->tail);
    int32_t count = MIN(waiting, most);
    if (count == 0) return 0;
    for (int32_t i = 0; i < count; i++)
        messages[i] = ring->messages[(ring->tail + i) % PW_RING_SIZE];
    RELEASE(ring->tail, ring->tail + count);
    return count;
}

/* `ahead` of what is written. The caller then publishes the new count. */
void pw_tap_put(pw_tap *tap, int64_t ahead, const float *samples, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        tap->samples[(tap->written + ahead + i) % PW_TAP_SIZE] = samples[i];
}

uint64_t pw_tap_written(const pw_tap *tap) { return ACQUIRE(tap->written); }
