/* The VST3 structures that cross the process call. cffi reads this file too. */
#ifndef PW_ABI_H
#define PW_ABI_H
#include <stdint.h>

enum { PW_NOTE_ON = 0, PW_NOTE_OFF = 1, PW_POLY_PRESSURE = 3 };
/* VST3 has no such event, so this one never reaches a plug-in. */
enum { PW_CONTROLLER = 2 };

typedef struct {
    int32_t bus, offset;
    double quarter_notes;
    uint16_t flags, type;
    union {
        struct {
            int16_t channel, pitch;
            float tuning, velocity;
            int32_t length, id;
        } on;
        struct {
            int16_t channel, pitch;
            float velocity;
            int32_t id;
            float tuning;
        } off;
        struct {
            int16_t channel, pitch;
            float amount;
            int32_t id;
        } pressure;
        uint64_t widest[3];
    };
} pw_event;

enum { PW_CONTEXT_PLAYING = 2, PW_CONTEXT_LOOPING = 4, PW_CONTEXT_RECORDING = 8 };

typedef struct {
    uint32_t state;
    double rate;
    int64_t position, system_time, continuous_position;
    double quarter_notes, bar_start, loop_start, loop_end, tempo;
    int32_t numerator, denominator;
    int32_t chord, smpte_offset;
    uint32_t frame_rate[2];
    int32_t samples_to_next_clock;
} pw_context;

typedef struct {
    int32_t channels;
    uint64_t silence;
    float **buffers;
} pw_bus;

typedef struct {
    int32_t offset;
    double value;
} pw_point;

/* IParamValueQueue, IParameterChanges and IEventList: a vtable, then our own fields. */
typedef struct {
    const void *vtable;
    uint32_t id;
    int32_t count, capacity;
    pw_point *points;
} pw_queue;

typedef struct {
    const void *vtable;
    int32_t count, capacity;
    pw_queue *queues;
} pw_changes;

typedef struct {
    const void *vtable;
    int32_t count, capacity;
    pw_event *events;
} pw_events;

typedef struct {
    int32_t mode, sample_size, frames, input_count, output_count;
    pw_bus *inputs, *outputs;
    pw_changes *input_changes, *output_changes;
    pw_events *input_events, *output_events;
    pw_context *context;
} pw_process_data;

/* Sets an output parameter, as addParameterData and addPoint would. */
void pw_changes_put(pw_changes *changes, uint32_t id, int32_t offset, double value);

#endif
