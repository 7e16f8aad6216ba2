/* What the core's files share. Nothing here allocates, locks, logs or does I/O. */
#ifndef PW_INTERNAL_H
#define PW_INTERNAL_H
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "core.h"

/* Builtins rather than _Atomic, which cffi cannot parse in a struct. */
#define ACQUIRE(field) __atomic_load_n(&(field), __ATOMIC_ACQUIRE)
#define RELEASE(field, value) __atomic_store_n(&(field), (value), __ATOMIC_RELEASE)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

static inline void publish(double *field, double value) {
    __atomic_store(field, &value, __ATOMIC_RELAXED);
}

/* The reserve is room that only cuts may use, so that a span which began always ends. */
enum { PW_REPORT_RESERVE = PW_RING_SIZE / 4, PW_PROGRESS_RATE = 50 };

/* Part of a block in which one slot hears one stretch of the transport. */
typedef struct {
    pw_engine *engine;
    pw_slot *slot;
    const pw_stretch *stretch;
    int64_t frame, position;
    int32_t offset, frames;
    int32_t delay;   /* the latency before the slot */
    bool breaks;     /* the slot's time jumps, stops or changes its purpose here */
    int64_t left_at; /* if so, the position that it had reached */
} pw_piece;

/* Pieces that a plug-in cannot tell apart, and so gets in one call. Some may have no frames. */
enum { PW_MOST_PIECES = PW_HISTORY / 2 };
typedef struct {
    pw_piece pieces[PW_MOST_PIECES];
    int32_t count;
    pw_piece whole; /* all their frames, with the time of the first */
} pw_run;

/* system.c */
double pw_seconds_now(void);
void pw_sleep(long nanoseconds);   /* less than a second */
int32_t pw_thread_id(void);        /* the kernel's, or 1 where the watchdog cannot use that */
uintptr_t pw_thread_handle(void);  /* pthread's */
uint64_t pw_flush_denormals(void); /* returns the mode to restore */
void pw_set_float_mode(uint64_t mode);

/* tempo.c */
const pw_tempo *pw_tempo_at(const pw_engine *engine, int64_t position);
double pw_quarter_notes(const pw_tempo *point, int64_t position, double rate);
int64_t pw_next_tempo_change(const pw_engine *engine, int64_t position);
void pw_tempo_change(pw_engine *engine, const pw_stretch *now, double tempo);
void pw_tempo_load(pw_engine *engine, const pw_message *command);
void pw_tempo_jump(pw_engine *engine, int64_t position);
void pw_tempo_pin(pw_engine *engine);
void pw_tempo_overwrite(pw_engine *engine, const pw_stretch *now);

/* transport.c */
const pw_stretch *pw_stretch_at(const pw_transport *transport, int64_t index);
int64_t pw_position_at(const pw_stretch *stretch, int64_t frame);
void pw_transport_command(pw_engine *engine, const pw_message *command);
int32_t pw_transport_wait(const pw_engine *engine, const pw_message *command, int32_t offset);
int32_t pw_transport_settle(pw_engine *engine, int32_t frames);
void pw_fill_context(const pw_piece *piece, int32_t offset, pw_context *context);

/* commands.c */
void pw_take_local_commands(pw_engine *engine);
void pw_take_remote_commands(pw_engine *engine);
int32_t pw_deal_commands(pw_engine *engine, int32_t offset, int32_t frames);

/* lane.c */
int64_t pw_lane_seek(pw_param *param, int64_t position);
double pw_lane_value(pw_param *param, int64_t position);
int32_t pw_lane_until_jump(pw_param *param, int64_t position, int32_t most, double least_jump);

/* Draws a parameter's curve into a queue with as few points as describe it. */
typedef struct {
    pw_queue *queue;
    int32_t origin;           /* of the piece, within the queue */
    int32_t next, last_point; /* the next sample to draw, and the last point, within the piece */
    double value;             /* on the sample before `next` */
    double start;             /* on the sample before the queue */
    bool point_at_zero, stepped;
} pw_pen;

/* queue.c */
void pw_draw(pw_pen *pen, int32_t frames, double first, double last);
int32_t pw_next_cut(const pw_changes *changes, int32_t start, int32_t end, int32_t ramp_frames);
void pw_slice(const pw_changes *whole, int32_t start, int32_t end, pw_queue_store *part);

/* changes.c */
int32_t pw_add_point(pw_queue *queue, int32_t offset, double value);

/* param.c */
void pw_engage(pw_slot *slot, int32_t index);
void pw_param_nudge(pw_param *param, double value, int32_t glide, const pw_stretch *now);
void pw_params_render(const pw_run *run, pw_queue_store *store, bool point_at_zero);

/* notes.c */
bool pw_is_midi(const pw_message *command);
void pw_notes_render(const pw_piece *piece);

/* process.c */
void pw_plugin_run(const pw_run *run, const pw_step *step, const pw_track *track,
                   int32_t side_channels);
void pw_plugin_flush(const pw_piece *piece, pw_plugin *plugin, bool last);

/* slot.c */
pw_piece pw_slot_piece(pw_engine *engine, pw_slot *slot, int32_t offset);
void pw_slot_run(pw_engine *engine, const pw_step *step, const pw_track *track,
                 int32_t side_channels, int32_t frames);

/* graph.c */
void pw_graph_adopt(pw_engine *engine, const pw_graph *graph);
pw_slot *pw_find_slot(const pw_engine *engine, uint32_t id);
void pw_graph_run(pw_engine *engine, int32_t frames);

/* input.c */
void pw_tap_put(pw_tap *tap, int64_t ahead, const float *samples, int64_t count);
void pw_input_adopt(pw_engine *engine, const pw_sound *sound);
void pw_read_input(pw_engine *engine, const float *input, int32_t offset, int32_t frames);

/* delay.c */
void pw_delay_inherit(pw_delay *delay);
void pw_delay_run(pw_engine *engine, pw_delay *delay, float *audio, int32_t frames);

/* audio.c */
typedef struct {
    float *samples;
    int32_t channels;
} pw_audio;

#define PW_SILENCE ((pw_audio){NULL, 0})

void pw_fit(pw_audio to, pw_audio from, int32_t stride, int32_t frames);
void pw_add(float *to, const float *from, int32_t frames);
uint32_t pw_peak_bits(const float *samples, int32_t frames);
float pw_ease(float level);
void pw_fade(pw_engine *engine, float *level, bool up, pw_audio audio, const float *over,
             int32_t frames);
void pw_gate(pw_engine *engine, float *level, bool open, pw_audio audio, int32_t frames);
void pw_interleave(float *to, pw_audio from, int32_t stride, int32_t frames);
void pw_deinterleave(pw_audio to, const float *from, int32_t stride, int32_t frames);

#endif
