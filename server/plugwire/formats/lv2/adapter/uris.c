/* The URID map: a hash table that only grows, so that it needs no lock. */
#include "internal.h"

static uint32_t add(pw_lv2_uris *uris, const char *uri, uint32_t size) {
    if (ACQUIRE(uris->count) >= uris->capacity ||
        (uint64_t)ACQUIRE(uris->text_used) + size > uris->text_capacity)
        return 0;
    uint32_t index = __atomic_fetch_add(&uris->count, 1, __ATOMIC_RELAXED);
    uint32_t start = __atomic_fetch_add(&uris->text_used, size, __ATOMIC_RELAXED);
    if (index >= uris->capacity || (uint64_t)start + size > uris->text_capacity) return 0;
    memcpy(uris->text + start, uri, size);
    RELEASE(uris->uris[index], uris->text + start);
    return index + 1;
}

uint32_t pw_lv2_map(pw_lv2_uris *uris, const char *uri) {
    if (!uri) return 0;
    uint32_t hash = 2166136261u, length = 0, added = 0;
    for (; uri[length]; length++) hash = (hash ^ (uint8_t)uri[length]) * 16777619u;
    for (;; hash++) {
        uint32_t *place = &uris->table[hash & (2 * uris->capacity - 1)], found = ACQUIRE(*place);
        if (!found) {
            if (!added && !(added = add(uris, uri, length + 1))) return 0;
            if (__atomic_compare_exchange_n(place, &found, added, false, __ATOMIC_ACQ_REL,
                                            __ATOMIC_ACQUIRE))
                return added;
        }
        if (!strcmp(pw_lv2_unmap(uris, found), uri)) return found;
    }
}

const char *pw_lv2_unmap(pw_lv2_uris *uris, uint32_t urid) {
    return urid && urid <= uris->capacity ? ACQUIRE(uris->uris[urid - 1]) : NULL;
}
