/* The host objects that a plug-in uses during process: queues and event lists. */
#include "internal.h"

enum { RESULT_OK = 0, RESULT_FALSE = 1, NO_INTERFACE = -1 };

/* The UID of an interface stands before its vtable, so one queryInterface serves all three. */
typedef struct {
    uint32_t uid[4];
    void (*methods[7])(void);
} interface_table;

static bool uid_is(const unsigned char *bytes, const uint32_t *words) {
    for (int i = 0; i < 16; i++)
        if (bytes[i] != (unsigned char)(words[i / 4] >> (24 - 8 * (i % 4)))) return false;
    return true;
}

static int32_t query_interface(void *self, const unsigned char *uid, void **found) {
    static const uint32_t unknown[4] = {0, 0, 0xC0000000, 0x46};
    const char *methods = *(const void **)self;
    const uint32_t *own = (const void *)(methods - offsetof(interface_table, methods));
    *found = uid_is(uid, own) || uid_is(uid, unknown) ? self : NULL;
    return *found ? RESULT_OK : NO_INTERFACE;
}

/* These objects outlive every call that may use them. */
static uint32_t count_nothing(void *self) {
    (void)self;
    return 1;
}

/* A full queue, or a point out of order, replaces the last point: the final value survives. */
int32_t pw_add_point(pw_queue *queue, int32_t offset, double value) {
    int32_t index = queue->count;
    if (index > 0 && (index == queue->capacity || queue->points[index - 1].offset >= offset))
        index--;
    queue->points[index] = (pw_point){offset, value};
    queue->count = index + 1;
    return index;
}

static uint32_t queue_id(pw_queue *queue) { return queue->id; }
static int32_t queue_count(pw_queue *queue) { return queue->count; }

static int32_t queue_get(pw_queue *queue, int32_t index, int32_t *offset, double *value) {
    if (index < 0 || index >= queue->count) return RESULT_FALSE;
    *offset = queue->points[index].offset;
    *value = queue->points[index].value;
    return RESULT_OK;
}

static int32_t queue_add(pw_queue *queue, int32_t offset, double value, int32_t *index) {
    int32_t added = pw_add_point(queue, offset, value);
    if (index) *index = added;
    return RESULT_OK;
}

static int32_t changes_count(pw_changes *changes) { return changes->count; }

static pw_queue *changes_get(pw_changes *changes, int32_t index) {
    return index >= 0 && index < changes->count ? &changes->queues[index] : NULL;
}

static pw_queue *changes_add(pw_changes *changes, const uint32_t *id, int32_t *index) {
    int32_t found = 0;
    while (found < changes->count && changes->queues[found].id != *id) found++;
    if (found == changes->count) {
        if (found >= changes->capacity) return NULL;
        changes->queues[found].id = *id;
        changes->queues[found].count = 0;
        changes->count++;
    }
    if (index) *index = found;
    return &changes->queues[found];
}

void pw_changes_put(pw_changes *changes, uint32_t id, int32_t offset, double value) {
    pw_queue *queue = changes_add(changes, &id, NULL);
    if (queue) pw_add_point(queue, offset, value);
}

static int32_t events_count(pw_events *list) { return list->count; }

static int32_t events_get(pw_events *list, int32_t index, pw_event *event) {
    if (index < 0 || index >= list->count) return RESULT_FALSE;
    *event = list->events[index];
    return RESULT_OK;
}

/* Events that a plug-in sends are accepted and go nowhere. */
static int32_t events_add(pw_events *list, pw_event *event) {
    (void)list, (void)event;
    return RESULT_OK;
}

#define METHOD(function) (void (*)(void)) function
#define UNKNOWN METHOD(query_interface), METHOD(count_nothing), METHOD(count_nothing)

static const interface_table queue_table = {
    {0x01263A18, 0xED074F6F, 0x98C9D356, 0x4686F9BA},
    {UNKNOWN, METHOD(queue_id), METHOD(queue_count), METHOD(queue_get), METHOD(queue_add)}};
static const interface_table changes_table = {
    {0xA4779663, 0x0BB64A56, 0xB44384A8, 0x466FEB9D},
    {UNKNOWN, METHOD(changes_count), METHOD(changes_get), METHOD(changes_add)}};
static const interface_table events_table = {
    {0x3A2C4214, 0x346349FE, 0xB2C4F397, 0xB9695A44},
    {UNKNOWN, METHOD(events_count), METHOD(events_get), METHOD(events_add)}};

static void init_changes(pw_changes *changes, int32_t queue_count) {
    changes->vtable = changes_table.methods;
    for (int32_t i = 0; i < queue_count; i++) changes->queues[i].vtable = queue_table.methods;
}

void pw_plugin_init(pw_plugin *plugin) {
    /* All three have the same number of queues, but a plug-in may add to the output alone. */
    int32_t queue_count = plugin->output_changes.capacity;
    init_changes(&plugin->whole.changes, queue_count);
    init_changes(&plugin->part.changes, queue_count);
    init_changes(&plugin->output_changes, queue_count);
    plugin->events.vtable = plugin->output_events.vtable = events_table.methods;
    plugin->data.output_changes = &plugin->output_changes;
    plugin->data.input_changes = &plugin->whole.changes;
    plugin->data.input_events = &plugin->events;
    plugin->data.output_events = &plugin->output_events;
    plugin->data.context = &plugin->context;
}

_Static_assert(sizeof(void *) != 8 || (sizeof(pw_event) == 48 && sizeof(pw_context) == 112 &&
                                       sizeof(pw_bus) == 24 && sizeof(pw_process_data) == 80),
               "these must match VST3's layout");
