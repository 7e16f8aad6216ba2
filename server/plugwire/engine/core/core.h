/* What Python builds and the audio thread runs. cffi reads this file too.
 * Python owns all memory. Audio buffers hold their channels at a stride of max_block. */
#ifndef PW_CORE_H
#define PW_CORE_H
#include "abi.h"
#include "shared.h"

enum { PW_PROCESS_FAILED = 0x7FFF0001, PW_HISTORY = 256, PW_PENDING = 16384, PW_SWITCH_POINTS = 32 };

/* At least one point, sorted by time. Of several at one time, the last sounds. */
typedef struct {
    int64_t count;
    const int64_t *times;
    const double *values;
} pw_lane;

typedef struct {
    uint32_t id;
    int32_t steps, mode;
    const pw_lane *lane;
    int64_t cursor;
    double value;    /* on the last sample rendered */
    double sent;     /* as the processor knows it */
    int64_t sent_in; /* the first frame of the latest block in which it had a queue */
    double target;
    int32_t glide_left;
    int32_t release_length;
    int64_t hold_until; /* a position, or 0 */
    _Bool live;         /* edits overrule the lane */
    _Bool touched;      /* a gesture is open */
    _Bool releasing;    /* it has ended, and its last glide has not */
    _Bool returning;    /* the glide leads back to the lane */
    _Bool writing;      /* a span of a take is open */
    _Bool sketched;     /* that span is all there is to the lane, which is for the next pass */
    _Bool picks_program;
    _Bool withheld; /* a program waits for the main thread to mute the slot */
    _Bool unreported;
    _Bool engaged;
    int32_t first_due, last_due; /* its commands in this block, from 1 */
} pw_param;

typedef struct {
    pw_changes changes;
    pw_point *pool;
    int32_t pool_size;
} pw_queue_store;

/* A MIDI controller's message, to the parameter that stands for it. */
typedef struct {
    int32_t offset, index;
    double value;
} pw_control;

/* A source is a key or a controller. Each channel has its keys, and then its controllers. */
enum { PW_MIDI_CHANNELS = 16, PW_KEYS = 128, PW_CONTROLLERS = 130 };
enum { PW_CHANNEL_SOURCES = 258, PW_SOURCES = 4128 };

/* A note's start or end, a key's pressure or a controller's move. */
typedef struct {
    int64_t time;
    double value;
    uint8_t kind, channel, number;
} pw_midi;

/* What a controller moves. */
typedef struct {
    double rest;   /* where it lies before its first move, or NaN if nobody knows */
    int32_t index; /* of a parameter, or -1 */
    _Bool listed;  /* that has a curve, and does not just stand for messages */
    _Bool springs; /* it returns to rest when the player lets go */
    _Bool chased;  /* its last move means the same when it is sent again */
} pw_target;

/* A slot's recorded notes and controllers, sorted by time. */
typedef struct {
    struct pw_slot *slot;
    int32_t mode, count;
    const pw_midi *events;
    const int32_t *by_source; /* each source's events in turn */
    const int32_t *firsts;    /* where each source begins in that, and where the last ends */
    const pw_target *targets; /* by channel and controller */
} pw_sequence;

typedef struct {
    double value;
    int64_t held_until; /* a frame */
    uint8_t owner;      /* who holds the key, or last moved the controller */
} pw_source;

/* One unbroken run of a take, for a slot's notes. */
typedef struct {
    _Bool open, reported, replacing;
    int32_t mode;
    int64_t next_progress;
} pw_note_take;

typedef struct pw_slot {
    uint32_t id;
    int32_t param_count, engaged_count;
    pw_param *params; /* sorted by ID */
    int32_t *engaged; /* those that need work; the rest cost nothing */
    double *values;   /* for the main thread to mirror */
    pw_events notes;
    pw_control *controls; /* with room for as many as notes */
    int32_t control_count;
    pw_param *bypass; /* the host's, which the plug-in is never sent; or NULL */
    pw_queue switches; /* its curve in this block */
    pw_point switch_points[PW_SWITCH_POINTS];
    const pw_sequence *sequence;
    pw_source *sources;
    uint64_t in_use[PW_SOURCES / 64 + 1]; /* a bit for each source */
    pw_note_take take;
    int32_t first_due, last_due; /* its live notes in this block, from 1 */
    _Bool has_midi;              /* until it has, notes cost it nothing */
    _Bool listens;               /* its plug-in runs in this block */
    _Bool must_chase, jumped;
    _Bool recorded; /* the transport did, in its last block */
    _Bool bypassed, muted;
    float wet, level;     /* these fade towards the two above */
    int64_t sounds_until; /* a frame, a little after the plug-in's last sound */
    int32_t delay;
    int64_t stretch; /* which one of the transport's it hears; -1 at first */
    int64_t next_progress;
    uint32_t bad_blocks;
} pw_slot;

/* One activation of a plug-in. */
typedef struct {
    int32_t (*process)(void *instance, pw_process_data *data);
    void *instance;
    pw_process_data data;
    pw_context context;
    pw_bus *main_in, *side_in, *main_out;
    pw_queue_store whole, part;
    pw_point *control_points;
    pw_changes output_changes;
    pw_events events, output_events;
    int64_t tail, silent_frames;
    int32_t latency;
    _Bool asleep, failed;
} pw_plugin;

typedef struct pw_delay {
    float *memory;
    int32_t channels, size; /* size is a power of two */
    int32_t length;         /* wanted */
    int32_t tap, next_tap, fade_left;
    int32_t filled, head;
    const struct pw_delay *ancestor; /* in the graph before, to take the history from */
} pw_delay;

typedef struct {
    int32_t count;
    int32_t channels[PW_MAX_CHANNELS];
} pw_route;

typedef struct {
    pw_slot *slot;
    pw_plugin *plugin; /* NULL passes audio through */
    int32_t split;
    _Bool whole;        /* its blocks are not cut, even where the transport jumps */
    int32_t delay;      /* the latency before it */
    int32_t side_track; /* or -1 for side_inputs */
    pw_route side_inputs;
    pw_delay *align, *side_align, *dry; /* each may be NULL */
} pw_step;

/* Steps [first, middle) of a track give way to steps [middle, end). Both get the same input. */
typedef struct {
    int32_t first, middle, end;
    _Bool from_silence, to_silence;
    float feed;    /* the level of the newcomers' input */
    float level;   /* their share of the output; below 0 while they settle */
    float *buffer; /* theirs */
} pw_crossfade;

typedef struct {
    int32_t channels, step_count;
    float *buffer;
    pw_step *steps;
    pw_route inputs, outputs;
    pw_delay *align;
    pw_crossfade *crossfade; /* or NULL */
    _Bool audible;
    float level; /* below 0 while the track settles */
} pw_track;

/* Once it is handed over, only the audio thread may change it.
 * A track comes after those that feed its side-chains. */
typedef struct {
    int32_t track_count;
    pw_track *tracks;
} pw_graph;

/* A stretch of time in which the transport does one thing. */
typedef struct {
    int64_t frame, position;
    pw_tempo tempo;
    int32_t state;
    _Bool writing; /* recording, and inside the punch range */
    _Bool jumped;  /* it began with a play, a locate or a loop */
} pw_stretch;

/* It keeps its recent past, which is what the slots behind a latency hear. */
typedef struct {
    pw_stretch history[PW_HISTORY];
    int64_t latest;
    int64_t loop_start, loop_end, punch_start, punch_end;
    int32_t numerator, denominator;
    int32_t waited;      /* the frames for which a play or a locate has waited */
    _Bool tempo_latched; /* the tempo was set in this pass of a take */
} pw_transport;

typedef struct {
    pw_message message;
    uint64_t order; /* while pending: of arrival; once due: the parameter's next command */
} pw_command;

/* Interleaved audio, and the positions that it covers. */
typedef struct {
    const float *samples; /* or NULL */
    int64_t start, end;
} pw_sound;

/* An input file or the kept input. Where the transport jumps, it fades to the new place. */
typedef struct {
    pw_sound sound;
    int64_t next;   /* where it would go on; its end while it is silent */
    float *leaving; /* one fade of the place that it left */
    int32_t fade_left;
    int32_t ducked; /* frames of a fade by which the device has given way */
} pw_file;

typedef struct {
    pw_shared *shared;
    pw_ring local;
    uint64_t local_done; /* commands of `local` whose first block is over */
    const pw_graph *graph;
    pw_transport transport;

    double rate;
    int32_t max_block, fade_frames, return_frames, input_count, output_count;
    float *input, *output, *wet, *side;
    pw_file file;
    int32_t kept_overrun; /* frames of input still to be kept after a take has written */
    int64_t frame;
    _Bool declicks; /* it plays live, so values glide where nobody wrote a jump */
    _Bool muted;
    float level;
    _Bool fading, was_fading;

    pw_command pending[PW_PENDING], due[PW_PENDING];
    int32_t pending_count, due_count;
    uint64_t arrivals;

    double window_origin, window_end;
    uintptr_t audio_thread;
    int32_t keep_running;
    _Bool turn_taken;        /* by the device's thread or by its stand-in */
    _Bool device_is_back;    /* it has asked for a block while the stand-in had the turn */
    int64_t live_block;      /* the count of the one being rendered, from 1; else 0 */
    int64_t outstayed_block; /* the last that the main thread waited for: once is enough */
} pw_engine;

/* A JACK client's ports, and room for one period of them, interleaved. */
enum { PW_LONGEST_PERIOD = 8192 };
typedef struct {
    pw_engine *engine;
    void *(*buffer_of)(void *port, uint32_t frames);
    void *inputs[PW_MAX_CHANNELS], *outputs[PW_MAX_CHANNELS];
    float *input, *output;
    _Bool connected, late;
} pw_jack;

/* Two instances of a mono plug-in that pass for one stereo plug-in. Each has buses of its own. */
typedef struct {
    int32_t (*process)(void *instance, pw_process_data *data);
    void *instance;
    pw_bus *inputs, *outputs;
} pw_mono_copy;

typedef struct {
    pw_mono_copy copies[2];
    pw_process_data data[2];
} pw_dual_mono;

int32_t pw_dual_mono_process(void *dual, pw_process_data *data);

/* A Python processor's parameter. Its plain value, or the logarithm, is origin + span * value. */
typedef struct {
    uint32_t id;
    _Bool stepped, log;
    double origin, span;
    double value; /* where its last queue ended */
} pw_scale;

/* What one queue holds. */
typedef struct {
    double start, end;
    int32_t end_offset;
    uint32_t id;
    int32_t queue; /* its index if it has earlier points, or -1 */
    int32_t row;   /* that holds its curve from `start`, or -1 */
} pw_trace;

typedef struct {
    int32_t scale_count, row_count, stride;
    pw_scale *scales; /* sorted by ID */
    pw_trace *traces; /* as many */
    double *rows;
} pw_tracer;

/* Returns how many traces it made. */
int32_t pw_trace_queues(pw_tracer *tracer, const pw_changes *changes, int32_t frames);

void pw_plugin_init(pw_plugin *plugin);
void pw_slot_init(pw_slot *slot);
/* Call it directly only for a slot's first. Later ones go by PW_SEQUENCE. */
void pw_set_sequence(const pw_sequence *sequence);

/* The ways to ask for blocks. Audio is interleaved, and `input` may be NULL. */
void pw_render(pw_engine *engine, const float *input, float *output, int64_t frames);
void pw_run_virtual_clock(pw_engine *engine, float *output);
int pw_portaudio_callback(const void *input, void *output, unsigned long frames, const void *time,
                          unsigned long status, void *engine);
int pw_jack_callback(uint32_t frames, void *jack);
/* Runs the virtual clock until the device asks for a block again. */
void pw_stand_in(pw_engine *engine, float *output);

/* For when nobody asks for blocks: carries out local commands and flushes parameters.
 * Blocks follow the `last` flush. */
void pw_flush(pw_engine *engine, _Bool last);
uint64_t pw_local_done(const pw_engine *engine);
void pw_set_running(pw_engine *engine, int32_t running);
/* Returns 0 or an errno. */
int pw_ask_for_realtime(const pw_engine *engine);
/* Has the audio thread give up its priority when it has run for too long without a break. */
void pw_step_down_when_overrun(void);
/* Puts the calling thread ahead of all ordinary ones, where that is allowed, or back among them. */
void pw_hurry(_Bool on);
/* For the main thread: waits a moment for a live block that is being rendered. */
void pw_give_way(pw_engine *engine);
void pw_note_crashes(pw_engine *engine);

#endif
