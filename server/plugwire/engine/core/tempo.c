/* The tempo map. It is edited here, since only this thread knows the position that a change
 * lands on, and a loop that begins again cannot wait for anyone to move it. */
#include "internal.h"

double pw_quarter_notes(const pw_tempo *point, int64_t position, double rate) {
    return point->quarter_notes + (double)(position - point->position) * point->tempo / (60 * rate);
}

static int32_t index_at(const pw_tempo_map *map, int64_t position) {
    int32_t low = 0, high = map->count;
    while (high - low > 1) {
        int32_t middle = (low + high) / 2;
        if (map->points[middle].position <= position) low = middle;
        else high = middle;
    }
    return low;
}

const pw_tempo *pw_tempo_at(const pw_engine *engine, int64_t position) {
    const pw_tempo_map *map = &engine->shared->tempo_map;
    return &map->points[index_at(map, position)];
}

int64_t pw_next_tempo_change(const pw_engine *engine, int64_t position) {
    const pw_tempo_map *map = &engine->shared->tempo_map;
    int32_t next = index_at(map, position) + 1;
    return next < map->count ? map->points[next].position : INT64_MAX;
}

static pw_tempo_map *begin_edit(pw_engine *engine) {
    pw_tempo_map *map = &engine->shared->tempo_map;
    __atomic_fetch_add(&map->version, 1, __ATOMIC_ACQ_REL);
    return map;
}

static void end_edit(pw_engine *engine, int32_t first) {
    pw_tempo_map *map = &engine->shared->tempo_map;
    for (int32_t i = MAX(first, 1); i < map->count; i++)
        map->points[i].quarter_notes =
            pw_quarter_notes(&map->points[i - 1], map->points[i].position, engine->rate);
    RELEASE(map->version, map->version + 1);
}

static void remove_points(pw_tempo_map *map, int32_t first, int32_t count) {
    map->count -= count;
    memmove(map->points + first, map->points + first + count,
            (size_t)(map->count - first) * sizeof(pw_tempo));
}

/* Gives the shortest two neighbours their mean tempo, which leaves later beats where they were. */
static void make_room(pw_tempo_map *map) {
    pw_tempo *best = map->points;
    for (pw_tempo *each = best; each + 2 < map->points + map->count; each++)
        if (each[2].position - each->position < best[2].position - best->position) best = each;
    double share = (double)(best[1].position - best->position) /
                   (double)MAX(best[2].position - best->position, 1);
    best->tempo = best->tempo * share + best[1].tempo * (1 - share);
    remove_points(map, (int32_t)(best - map->points) + 1, 1);
}

static void put(pw_tempo_map *map, int64_t position, double tempo, bool loose) {
    int32_t at = index_at(map, position);
    if (map->points[at].position == position) {
        map->points[at].tempo = tempo;
    } else if (map->points[at].tempo != tempo) {
        if (map->count == PW_TEMPO_POINTS) make_room(map);
        at = index_at(map, position) + 1;
        memmove(map->points + at + 1, map->points + at,
                (size_t)(map->count++ - at) * sizeof(pw_tempo));
        map->points[at] = (pw_tempo){position, tempo, 0, loose};
    }
}

/* While stopped, it changes the whole section. Otherwise beats run on without a jump. */
void pw_tempo_change(pw_engine *engine, const pw_stretch *now, double tempo) {
    pw_tempo_map *map = begin_edit(engine);
    if (now->state == PW_STOPPED) map->points[index_at(map, now->position)].tempo = tempo;
    else put(map, now->position, tempo, !now->writing);
    engine->transport.tempo_latched = now->writing;
    end_edit(engine, 0);
}

/* Each point ends the map, so that it is whole however many have arrived. */
void pw_tempo_load(pw_engine *engine, const pw_message *command) {
    int32_t at = command->index;
    if (at < 0 || at > MIN(engine->shared->tempo_map.count, PW_TEMPO_POINTS - 1)) return;
    pw_tempo_map *map = begin_edit(engine);
    int64_t position = at ? MAX((int64_t)command->extra, map->points[at - 1].position) : 0;
    map->points[at] = (pw_tempo){position, command->value, 0, at && command->length};
    map->count = at + 1;
    engine->transport.tempo_latched = false;
    end_edit(engine, at);
}

/* The changes made outside a take go back with the transport, so the last of them still holds. */
void pw_tempo_jump(pw_engine *engine, int64_t position) {
    pw_tempo_map *map = &engine->shared->tempo_map;
    int32_t first = index_at(map, position) + 1, end = first;
    engine->transport.tempo_latched = false;
    while (end < map->count && map->points[end].loose) end++;
    if (end == first) return;
    double tempo = map->points[end - 1].tempo;
    remove_points(begin_edit(engine), first, end - first);
    put(map, position, tempo, true);
    end_edit(engine, 0);
}

/* A take is played to the beats as they are, so from now on nothing may move them. */
void pw_tempo_pin(pw_engine *engine) {
    pw_tempo_map *map = begin_edit(engine);
    for (int32_t i = 0; i < map->count; i++) map->points[i].loose = false;
    end_edit(engine, map->count);
}

/* A tempo that was set in this pass of a take writes over the changes that it reaches. */
void pw_tempo_overwrite(pw_engine *engine, const pw_stretch *now) {
    pw_tempo_map *map = &engine->shared->tempo_map;
    int32_t last = index_at(map, now->position), first = index_at(map, now->tempo.position) + 1;
    if (last < first) return;
    remove_points(begin_edit(engine), first, last + 1 - first);
    end_edit(engine, first);
}

bool pw_copy_tempo_map(pw_shared *shared, pw_tempo_map *copy) {
    pw_tempo_map *map = &shared->tempo_map;
    copy->version = ACQUIRE(map->version);
    int32_t count = map->count;
    copy->count = MIN(MAX(count, 0), PW_TEMPO_POINTS);
    memcpy(copy->points, map->points, (size_t)copy->count * sizeof(pw_tempo));
    return copy->version % 2 == 0 &&
           __atomic_fetch_add(&map->version, 0, __ATOMIC_ACQ_REL) == copy->version;
}
