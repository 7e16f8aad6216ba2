/* A ring of messages of any size, with one reader. */
#include "internal.h"

static uint32_t put(pw_lv2_ring *ring, uint32_t at, const void *data, uint32_t size) {
    if (!size) return at;
    uint32_t start = at & (ring->capacity - 1), first = MIN(size, ring->capacity - start);
    memcpy(ring->bytes + start, data, first);
    memcpy(ring->bytes, (const uint8_t *)data + first, size - first);
    return at + size;
}

static uint32_t get(const pw_lv2_ring *ring, uint32_t at, void *data, uint32_t size) {
    uint32_t start = at & (ring->capacity - 1), first = MIN(size, ring->capacity - start);
    memcpy(data, ring->bytes + start, first);
    memcpy((uint8_t *)data + first, ring->bytes, size - first);
    return at + size;
}

bool pw_lv2_ring_write(pw_lv2_ring *ring, const void *head, uint32_t head_size, const void *body,
                       uint32_t body_size) {
    /* Some plug-ins write from threads of their own. The second of two at once is turned away. */
    if (!CLAIM(ring->writing)) return false;
    uint32_t size = head_size + body_size, room = ring->capacity;
    room -= ring->written - ACQUIRE(ring->read);
    bool fits = (uint64_t)head_size + body_size + sizeof size <= room;
    if (fits) {
        uint32_t at = put(ring, ring->written, &size, sizeof size);
        RELEASE(ring->written, put(ring, put(ring, at, head, head_size), body, body_size));
    }
    RELEASE(ring->writing, false);
    return fits;
}

int32_t pw_lv2_ring_read(pw_lv2_ring *ring) {
    if (ring->read == ACQUIRE(ring->written)) return -1;
    uint32_t size, at = get(ring, ring->read, &size, sizeof size);
    RELEASE(ring->read, get(ring, at, ring->message, size));
    return (int32_t)size;
}
