/* An LV2 plug-in that plays back what its host tells it, and notes the rules that the host breaks.
 * It is built against LV2's own headers, so it checks the adapter's declarations too. */
#include <lv2/atom/forge.h>
#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/midi/midi.h>
#include <lv2/options/options.h>
#include <lv2/patch/patch.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/worker/worker.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define URI "urn:plugwire:probe"
#define MAP(uri) self->map->map(self->map->handle, uri)
#define VALUE(port) (*(float *)self->ports[port])
#define RULE(holds, text) ((holds) ? (void)0 : (void)(probe_broken_rule = text))

enum { IN, KEY, OUT, EVENTS, NOTIFY, SIGNAL, LEVEL, ENABLED, DELAY, LATENCY, METER, TRIGGER };
enum { CV = TRIGGER + 1, CUTOFF, GAIN, BARE, ACTION, CV_OUT, PORT_COUNT };
enum { THROUGH, SIDE, MIDI, TIME, AMOUNT, FILE_NUMBER, WORK, RATE, PORT_VALUE = 100 };
enum { NOTHING, CRASH_RUN, CRASH_WORK, CHANGE_ITSELF };
enum { LONGEST_PATH = 1024, NOTIFY_SIZE = 300000 };

const char *probe_broken_rule;
int probe_instances;

typedef struct {
    float number;
    char path[LONGEST_PATH]; /* empty for work that is only counted */
} job;

typedef struct {
    LV2_URID_Map *map;
    LV2_Worker_Schedule *schedule;
    LV2_Log_Log *log;
    LV2_Atom_Forge forge;
    void *ports[PORT_COUNT];
    double rate;
    int32_t max_block;
    atomic_int running, working, alone;
    bool active, awaits_end, changed_itself;
    int64_t frames;
    float amount, worked;
    job file;
} probe;

static LV2_Handle instantiate(const LV2_Descriptor *descriptor, double rate, const char *bundle,
                              const LV2_Feature *const *features) {
    (void)descriptor, (void)bundle;
    probe *self = calloc(1, sizeof *self);
    self->map = lv2_features_data(features, LV2_URID__map);
    self->schedule = lv2_features_data(features, LV2_WORKER__schedule);
    self->log = lv2_features_data(features, LV2_LOG__log);
    if (rate < 10000) {
        self->log->printf(self->log->handle, MAP(LV2_LOG__Error), "%g Hz is too low\n", rate);
        free(self);
        return NULL;
    }
    self->rate = rate;
    const LV2_Options_Option *option = lv2_features_data(features, LV2_OPTIONS__options);
    for (; option->key; option++)
        if (option->key == MAP(LV2_BUF_SIZE__maxBlockLength))
            self->max_block = *(const int32_t *)option->value;
    lv2_atom_forge_init(&self->forge, self->map);
    probe_instances++;
    return self;
}

static void connect_port(LV2_Handle handle, uint32_t port, void *data) {
    ((probe *)handle)->ports[port] = data;
}

/* For the calls that may overlap no other. */
static void be_alone(probe *self, int microseconds) {
    self->alone = true;
    RULE(!self->running && !self->working, "an instantiation call overlapped run or work");
    if (microseconds) usleep(microseconds);
    self->alone = false;
}

static void activate(LV2_Handle handle) {
    probe *self = handle;
    be_alone(self, 0);
    RULE(!self->active, "activated twice");
    self->active = true;
    self->frames = 0;
}

static void deactivate(LV2_Handle handle) {
    probe *self = handle;
    be_alone(self, 0);
    RULE(self->active, "deactivated while inactive");
    self->active = false;
}

static void cleanup(LV2_Handle handle) {
    probe *self = handle;
    be_alone(self, 0);
    RULE(!self->active, "cleaned up while active");
    probe_instances--;
    free(self);
}

static float number_in(probe *self, const LV2_Atom *atom) {
    if (atom->type == self->forge.Long) return ((const LV2_Atom_Long *)atom)->body;
    if (atom->type == self->forge.Int) return ((const LV2_Atom_Int *)atom)->body;
    return atom->type == self->forge.Float ? ((const LV2_Atom_Float *)atom)->body : -1;
}

static void take_time(probe *self, const LV2_Atom_Object *object, float *out, uint32_t room) {
    const char *keys[] = {LV2_TIME__beatsPerMinute, LV2_TIME__frame,   LV2_TIME__speed,
                          LV2_TIME__bar,            LV2_TIME__barBeat, LV2_TIME__beatsPerBar,
                          LV2_TIME__beatUnit};
    for (uint32_t i = 0; i < sizeof keys / sizeof *keys && i < room; i++) {
        const LV2_Atom *value = NULL;
        lv2_atom_object_get(object, MAP(keys[i]), &value, 0);
        out[i] = value ? number_in(self, value) : -1;
    }
}

static void take_set(probe *self, const LV2_Atom_Object *object) {
    const LV2_Atom *key = NULL, *value = NULL;
    lv2_atom_object_get(object, MAP(LV2_PATCH__property), &key, MAP(LV2_PATCH__value), &value, 0);
    if (((const LV2_Atom_URID *)key)->body == MAP(URI "#amount")) {
        self->amount = number_in(self, value);
    } else if (value->type == self->forge.Path && value->size < LONGEST_PATH) {
        job load = {0};
        memcpy(load.path, value + 1, value->size);
        self->schedule->schedule_work(self->schedule->handle, sizeof load, &load);
    }
}

static void take_events(probe *self, float *out, uint32_t frames) {
    int64_t last = 0, unused = 0;
    LV2_ATOM_SEQUENCE_FOREACH((LV2_Atom_Sequence *)self->ports[EVENTS], event) {
        RULE(event->time.frames >= last && event->time.frames < frames, "an event out of order");
        last = event->time.frames;
        const LV2_Atom_Object *object = (const void *)&event->body;
        if (event->body.type == MAP(LV2_MIDI__MidiEvent)) {
            const uint8_t *bytes = (const void *)(event + 1);
            if (unused < last) unused = last;
            if (VALUE(SIGNAL) == MIDI && unused < frames)
                out[unused++] = bytes[0] << 16 | bytes[1] << 8 | (event->body.size > 2) * bytes[2];
        } else if (object->body.otype == MAP(LV2_TIME__Position)) {
            if (VALUE(SIGNAL) == TIME) take_time(self, object, out + last, frames - last);
        } else if (object->body.otype == MAP(LV2_PATCH__Set)) {
            take_set(self, object);
        }
    }
}

static void notify(probe *self) {
    LV2_Atom_Forge *forge = &self->forge;
    LV2_Atom_Forge_Frame sequence, object;
    LV2_Atom *room = self->ports[NOTIFY];
    RULE(room->type == forge->Chunk && room->size >= NOTIFY_SIZE, "too little room for output");
    lv2_atom_forge_set_buffer(forge, (uint8_t *)room, room->size);
    lv2_atom_forge_sequence_head(forge, &sequence, 0);
    if (VALUE(ACTION) != CHANGE_ITSELF || self->changed_itself) return;
    self->changed_itself = true;
    strcpy(self->file.path, "/its/own/choice");
    for (int i = 0; i < 2; i++) {
        lv2_atom_forge_frame_time(forge, 0);
        lv2_atom_forge_object(forge, &object, 0, MAP(LV2_PATCH__Set));
        lv2_atom_forge_key(forge, MAP(LV2_PATCH__property));
        lv2_atom_forge_urid(forge, MAP(i ? URI "#file" : URI "#amount"));
        lv2_atom_forge_key(forge, MAP(LV2_PATCH__value));
        if (i) lv2_atom_forge_path(forge, self->file.path, strlen(self->file.path));
        else lv2_atom_forge_float(forge, self->amount = 7);
        lv2_atom_forge_pop(forge, &object);
    }
}

static float sample(probe *self, uint32_t i) {
    int signal = VALUE(SIGNAL);
    if (signal >= PORT_VALUE) return VALUE(signal - PORT_VALUE);
    if (signal == THROUGH) return ((float *)self->ports[IN])[i] * VALUE(LEVEL);
    if (signal == SIDE) return ((float *)self->ports[KEY])[i];
    if (signal == AMOUNT) return self->amount;
    if (signal == FILE_NUMBER) return self->file.number;
    return signal == WORK ? self->worked : signal == RATE ? self->rate : 0;
}

static void run(LV2_Handle handle, uint32_t frames) {
    probe *self = handle;
    self->running = true;
    RULE(self->active && !self->alone, "run while inactive, or during an instantiation call");
    RULE(frames && frames <= (uint32_t)self->max_block, "a block outside its bounds");
    RULE(!self->awaits_end, "no end_run after a run");
    self->awaits_end = true;
    for (int port = 0; port < PORT_COUNT; port++) RULE(self->ports[port], "a port not connected");
    RULE(((float *)self->ports[CV])[frames - 1] == VALUE(CV), "a CV input is not filled");
    if (VALUE(ACTION) == CRASH_RUN && self->frames > 0) abort();
    self->log->printf(self->log->handle, MAP(LV2_LOG__Error), "%s", "");
    float *out = self->ports[OUT];
    for (uint32_t i = 0; i < frames; i++) {
        out[i] = sample(self, i);
        ((float *)self->ports[CV_OUT])[i] = 1000;
    }
    take_events(self, out, frames);
    notify(self);
    if (VALUE(SIGNAL) == WORK || (VALUE(ACTION) == CRASH_WORK && self->frames > 0))
        self->schedule->schedule_work(self->schedule->handle, sizeof(job),
                                      &(job){.number = VALUE(ACTION)});
    /* As some do, it reports no latency for its first block. */
    VALUE(LATENCY) = self->frames ? VALUE(DELAY) : 0;
    VALUE(METER) = VALUE(LEVEL) * 10;
    self->frames += frames;
    self->running = false;
}

static bool read_number(job *load) {
    FILE *file = fopen(load->path, "r");
    bool read = file && fscanf(file, "%f", &load->number) == 1;
    if (file) fclose(file);
    return read;
}

static LV2_Worker_Status work(LV2_Handle handle, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle host, uint32_t size, const void *data) {
    probe *self = handle;
    RULE(!self->working++ && !self->alone, "work overlapped work or an instantiation call");
    RULE(size == sizeof(job), "a request of another size");
    job done = *(const job *)data;
    if (done.number == CRASH_WORK) abort();
    if (!done.path[0] || read_number(&done)) respond(host, sizeof done, &done);
    else self->log->printf(self->log->handle, MAP(LV2_LOG__Error), "no number in it\n");
    self->working--;
    return LV2_WORKER_SUCCESS;
}

static LV2_Worker_Status work_response(LV2_Handle handle, uint32_t size, const void *data) {
    probe *self = handle;
    const job *done = data;
    RULE(size == sizeof(job), "a response of another size");
    if (done->path[0]) self->file = *done;
    else self->worked++;
    return LV2_WORKER_SUCCESS;
}

static LV2_Worker_Status end_run(LV2_Handle handle) {
    ((probe *)handle)->awaits_end = false;
    return LV2_WORKER_SUCCESS;
}

/* An object with URIDs in it, whose numbers differ from one process to the next. */
static const LV2_Atom *forge_tree(probe *self, uint64_t buffer[32]) {
    LV2_Atom_Forge forge = self->forge;
    LV2_Atom_Forge_Frame object, tuple;
    LV2_URID pair[] = {MAP(URI "#left"), MAP(URI "#right")};
    lv2_atom_forge_set_buffer(&forge, (uint8_t *)buffer, 256);
    lv2_atom_forge_object(&forge, &object, 0, MAP(URI "#Tree"));
    lv2_atom_forge_key(&forge, MAP(URI "#branch"));
    lv2_atom_forge_tuple(&forge, &tuple);
    lv2_atom_forge_urid(&forge, MAP(URI "#leaf"));
    lv2_atom_forge_string(&forge, "odd", 3);
    lv2_atom_forge_vector(&forge, sizeof *pair, forge.URID, 2, pair);
    return (const LV2_Atom *)buffer;
}

static LV2_State_Status save(LV2_Handle handle, LV2_State_Store_Function store,
                             LV2_State_Handle host, uint32_t flags,
                             const LV2_Feature *const *features) {
    probe *self = handle;
    LV2_State_Map_Path *paths = lv2_features_data(features, LV2_STATE__mapPath);
    const LV2_Atom *tree = forge_tree(self, (uint64_t[32]){0});
    store(host, MAP(URI "#tree"), tree + 1, tree->size, tree->type, flags);
    store(host, MAP(URI "#amount"), &self->amount, sizeof(float), self->forge.Float, flags);
    if (self->file.path[0]) {
        char *path = paths->abstract_path(paths->handle, self->file.path);
        store(host, MAP(URI "#file"), path, strlen(path) + 1, self->forge.Path, flags);
        free(path);
    }
    return LV2_STATE_SUCCESS;
}

static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle host, uint32_t flags,
                                const LV2_Feature *const *features) {
    probe *self = handle;
    be_alone(self, self->active ? 5000 : 0);
    size_t size;
    uint32_t type;
    const LV2_Atom *tree = forge_tree(self, (uint64_t[32]){0});
    const void *value = retrieve(host, MAP(URI "#tree"), &size, &type, &flags);
    RULE(!value || (size == tree->size && !memcmp(value, tree + 1, size)), "a property changed");
    if (getenv("PROBE_REFUSES_STATES")) return LV2_STATE_ERR_UNKNOWN;
    if ((value = retrieve(host, MAP(URI "#amount"), &size, &type, &flags)))
        self->amount = *(const float *)value;
    if (!(value = retrieve(host, MAP(URI "#file"), &size, &type, &flags))) return LV2_STATE_SUCCESS;
    LV2_State_Map_Path *paths = lv2_features_data(features, LV2_STATE__mapPath);
    LV2_State_Free_Path *freeing = lv2_features_data(features, LV2_STATE__freePath);
    char *path = paths->absolute_path(paths->handle, value);
    snprintf(self->file.path, LONGEST_PATH, "%s", path);
    freeing->free_path(freeing->handle, path);
    return read_number(&self->file) ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
}

static const void *stateless_extension(const char *uri) {
    static const LV2_Worker_Interface worker = {work, work_response, end_run};
    return strcmp(uri, LV2_WORKER__interface) ? NULL : &worker;
}

static const void *extension(const char *uri) {
    static const LV2_State_Interface state = {save, restore};
    return strcmp(uri, LV2_STATE__interface) ? stateless_extension(uri) : &state;
}

#define CALLS instantiate, connect_port, activate, run, deactivate, cleanup

LV2_SYMBOL_EXPORT const LV2_Descriptor *lv2_descriptor(uint32_t index) {
    static const LV2_Descriptor all[] = {{URI, CALLS, extension},
                                         {URI "-stateless", CALLS, stateless_extension},
                                         {URI "-needy", CALLS, extension}};
    return index < sizeof all / sizeof *all ? &all[index] : NULL;
}
