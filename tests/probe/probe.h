/* The Probe's instance, and what its source files offer each other. */
#pragma once
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#include "abi.h"
#include "parameters.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define UNUSED __attribute__((unused))
#define CLASS_ID(number) UID(0x506C7567, 0x77697265, 0x50726F62, number)

enum {
    PROBE_CLASS = 1,
    SPLIT_CLASS,
    MONO_CLASS,
    WIDENER_CLASS,
    SYNTH_CLASS,
    GENERATOR_CLASS,
    BARE_CLASS,
    NO_BYPASS_CLASS,
    MANY_CLASS,
    SPLIT_CONTROLLER_CLASS,
    SUCCESSOR_CLASS,
    COMPATIBILITY_CLASS,
};
enum { MAX_CHANNELS = 8, MAX_LATENCY = 5000, MAX_RULES = 96 };
enum { MIDI_CHANNELS = 16, MIDI_CONTROLLERS = 130, MIDI_PITCHES = 128 };

typedef enum { WHOLE, PROCESSOR_HALF, CONTROLLER_HALF, PROCESSOR_ONLY, COMPATIBILITY_LIST } Role;
typedef enum { ANY_WIDTH, MONO_ONLY, WIDENER, INSTRUMENT } Layout;

typedef struct {
    const char *name;
    uint8_t id[16];
    const char *subcategories;
    Role role;
    Layout layout;
    bool no_bypass, many;
} Class;

/* What the halves tell each other. SET_SLOT + slot sets that value in the processor. */
typedef enum {
    HELLO,
    ACTIVATED,
    WANT_LATENCY,
    TOGGLE_MONO,
    RENAME_BUSES,
    REVISE,
    ARM_FAULT,
    SET_SLOT,
} Command;

/* One interface of an instance. The host sees only the first member. */
typedef struct {
    const void *methods;
    Probe *owner;
} Facet;
enum {
    AS_COMPONENT,
    AS_PROCESSOR,
    AS_REQUIREMENTS,
    AS_CONTROLLER,
    AS_CONNECTION,
    AS_HOST_EDITING,
    AS_MIDI_MAPPING,
    AS_UNITS,
    AS_REMAP,
    AS_COMPATIBILITY,
    AS_TIMER,
    AS_FD_HANDLER,
    FACETS,
};

typedef struct {
    double value;
    int64_t last_call; /* the last process call that had a queue for it */
    int repeats;       /* blocks in a row whose queue changed nothing */
    bool idle;         /* the value came in a flush, and `sounding` is still heard */
    double sounding;
} Track;

/* The processor's half. It learns of a value only as a separate object would. */
typedef struct {
    pthread_mutex_t lock; /* between process and the state calls */
    Track *tracks;
    Setup setup;
    atomic_bool active, processing, in_process;
    atomic_int fault;
    uint64_t arrangement[2][2]; /* by direction and bus */
    int width[2][2];            /* as of the last activation */
    bool bus_on[2][2], events_on, forced_mono, buses_renamed;
    int latency, latency_step, delay_at, revision;
    float delay[MAX_LATENCY][MAX_CHANNELS];
    float velocity[MIDI_CHANNELS][MIDI_PITCHES];
    double *curves;
    int64_t calls, blocks, silent_frames, active_frames;
    int fewest_frames, most_frames;
} Dsp;

/* The controller's half. */
typedef struct {
    double *values;
    int *listed, listed_count; /* the slot of each parameter index */
    Handler *handler;
    bool has_component_state, retitled, midi_swapped;
    int host_edits, selected_unit;
    pthread_t restarter;
    bool has_restarter;
    RunLoop *run_loop;
    int wake_fd;
    bool timer_seen, fd_seen, edit_due;
} Editor;

/* The README describes each. */
typedef struct {
    bool idle_flush, background, whole_blocks, log_controllers, automatable_controllers;
    bool eager_state, normalized_plain, linear_plain, naive_parser, six_decimals;
    bool unmapped_bypass, late_range, swapped_version;
} Habits;

/* A state, a block, the thread, the timer and another block each take it one stage on. */
typedef enum { LOAD_NOTHING, LOAD_WANTED, LOAD_ASKED, LOAD_READ, LOAD_HANDED, LOAD_DONE } Loading;
typedef struct {
    atomic_int stage;
    pthread_t thread;
    bool has_thread;
} Loader;

struct Probe {
    Facet facets[FACETS];
    const Class *class;
    atomic_uint references;
    bool initialized;
    pthread_t ui_thread;
    Host *host;
    Connection *peer;
    int slots;
    char *log;
    const char *_Atomic reported[MAX_RULES];
    Habits habits;
    Loader loader;
    Dsp dsp;
    Editor editor;
};

/* report.c. A null probe stands for the module. require returns its condition. */
bool require(Probe *, bool condition, const char *rule);
void trace(Probe *, const char *format, ...) __attribute__((format(printf, 2, 3)));
Probe *ui_call(void *facet, const char *method);
bool on_ui_thread(const Probe *);

/* support.c */
void widen(char16_t *out, int capacity, const char *text);
void narrow(char out[TEXT_SIZE], const char16_t *text);
bool same_id(const uint8_t *, const uint8_t *);
void *query(void *object, const uint8_t *iid);
_Noreturn void crash(void);
_Noreturn void hang(void);

/* instance.c */
extern atomic_int live_instances, live_processor_halves;
Result create_instance(const Class *, const uint8_t *iid, void **object);
Result facet_query(void *, const uint8_t *iid, void **object);
uint32_t facet_retain(void *);
uint32_t facet_release(void *);
#define FACET_METHODS facet_query, facet_retain, facet_release
static inline Probe *owner(void *facet) { return ((Facet *)facet)->owner; }
static inline bool has_processor(const Probe *probe) {
    Role role = probe->class->role;
    return role == WHOLE || role == PROCESSOR_HALF || role == PROCESSOR_ONLY;
}
static inline bool has_controller(const Probe *probe) {
    return probe->class->role == WHOLE || probe->class->role == CONTROLLER_HALF;
}
static inline bool uses_run_loop(const Probe *probe) {
    Role role = probe->class->role;
    return role == CONTROLLER_HALF || (role == WHOLE && probe->habits.background);
}

/* habits.c */
Habits read_habits(void);
void start_loading(Probe *);
bool advance_loading(Probe *, Loading from);
void stop_loading(Probe *);

/* lifecycle.c */
Result initialize(void *, Unknown *context);
Result terminate(void *);

/* buses.c */
void reset_arrangements(Probe *);
int audio_buses(const Probe *, int direction);
int32_t count_buses(void *, int32_t media, int32_t direction);
Result get_bus(void *, int32_t media, int32_t direction, int32_t index, BusInfo *);
Result activate_bus(void *, int32_t media, int32_t direction, int32_t index, uint8_t on);
Result set_arrangements(void *, uint64_t *in, int32_t ins, uint64_t *out, int32_t outs);
Result get_arrangement(void *, int32_t direction, int32_t index, uint64_t *);

/* state.c */
Result get_processor_state(void *, Stream *);
Result set_processor_state(void *, Stream *);
Result set_component_state(void *, Stream *);
Result get_controller_state(void *, Stream *);
Result set_controller_state(void *, Stream *);

/* checks.c, queues.c, render.c and component.c. A curve has a value for each frame. */
enum { EXTRAS_CURVE = FIXED_SLOTS, NOTES_CURVE, SCRATCH_CURVE, CURVES };
static inline double *curve(const Probe *probe, int which) {
    return probe->dsp.curves + (size_t)which * probe->dsp.setup.max_frames;
}
bool check_block(Probe *, const Block *);
void read_queues(Probe *, Changes *, int frames);
void read_events(Probe *, Events *, int frames);
void allow_resend(Probe *);
void render(Probe *, Block *);
uint32_t tail_frames(const Probe *);

/* messages.c, actions.c, run_loop.c and factory.c */
void tell_processor(Probe *, Command, double value);
void tell_controller(Probe *, Command);
void restart(Probe *, int32_t flags);
void act(Probe *);
void edit_level(Probe *);
void arm_late_edit(Probe *);
void echo_level(Probe *);
void continue_restart_loop(Probe *);
void join_restarter(Probe *);
void join_run_loop(Probe *);
void leave_run_loop(Probe *);
extern Unknown *factory_context;

/* The Reload action leaves this in the environment, which outlives an unloaded module. */
#define RELOAD_MARK "PROBE_RELOADED"

extern const ComponentMethods component_methods;
extern const ProcessorMethods processor_methods;
extern const RequirementsMethods requirements_methods;
extern const ControllerMethods controller_methods;
extern const ConnectionMethods connection_methods;
extern const HostEditingMethods host_editing_methods;
extern const MidiMappingMethods midi_mapping_methods;
extern const UnitsMethods units_methods;
extern const RemapMethods remap_methods;
extern const CompatibilityMethods compatibility_methods;
extern const TimerHandlerMethods timer_methods;
extern const FdHandlerMethods fd_handler_methods;
