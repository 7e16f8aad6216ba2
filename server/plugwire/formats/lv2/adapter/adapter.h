/* Turns the core's process call into LV2's. Python owns all memory. cffi reads this file too. */
#ifndef PW_ADAPTER_H
#define PW_ADAPTER_H
#include <stdbool.h>

#include "lv2.h"

/* URIs and their numbers. Any thread may add one, and none waits for another. */
typedef struct {
    uint32_t capacity, text_capacity; /* the first is a power of two */
    uint32_t count, text_used;
    uint32_t *table; /* of twice the capacity */
    const char **uris;
    char *text;
} pw_lv2_uris;

/* Returns 0 when there is no more room. */
uint32_t pw_lv2_map(pw_lv2_uris *uris, const char *uri);
const char *pw_lv2_unmap(pw_lv2_uris *uris, uint32_t urid);

/* The numbers of the URIs that the audio thread needs, each named as prefix_name. */
typedef struct {
    uint32_t atom_Sequence, atom_Chunk, atom_Object, atom_Blank, atom_URID, atom_Path;
    uint32_t atom_Float, atom_Double, atom_Int, atom_Long, atom_Bool;
    uint32_t midi_MidiEvent, log_Error, state_StateChanged;
    uint32_t patch_Set, patch_Put, patch_property, patch_value, patch_body;
    uint32_t time_Position, time_frame, time_speed, time_bar, time_barBeat, time_beat;
    uint32_t time_beatUnit, time_beatsPerBar, time_beatsPerMinute;
} pw_lv2_urids;

enum { PW_LV2_LINEAR, PW_LV2_LOGARITHMIC, PW_LV2_THROUGH_ZERO };

typedef struct {
    double low, high;
    int32_t curve, steps;
    const float *points; /* steps + 1 values, or NULL for even steps */
} pw_lv2_scale;

float pw_lv2_to_plain(const pw_lv2_scale *scale, double value);
double pw_lv2_from_plain(const pw_lv2_scale *scale, double plain);

/* A control port, a CV input or a numeric property. */
typedef struct {
    uint32_t id;
    pw_lv2_scale scale;
    bool output, trigger;
    bool inverted; /* lv2:enabled, which stands for a bypass */
    uint32_t property, type; /* both 0 for a port */
    float *cv;
    float initial, least, most;
    float value;    /* what the host wants, or what the plug-in last put out */
    float port;     /* what the plug-in is connected to, or knows of its property */
    float reported; /* what the core has been told of an output */
    bool high;      /* a trigger's curve is away from its rest */
    bool changed;   /* the host has moved a property, and not told the plug-in yet */
    bool announced; /* the plug-in has moved a property, and the core is not told yet */
} pw_lv2_control;

typedef struct {
    lv2_atom *buffer;
    uint32_t capacity; /* with the header */
    bool output, takes_midi, takes_time, takes_patches;
} pw_lv2_atom_port;

/* Messages from one thread to another. */
typedef struct {
    uint32_t capacity, written, read; /* the first is a power of two */
    bool writing;
    uint8_t *bytes;
    uint8_t *message; /* the one that was last read */
} pw_lv2_ring;

/* Returns the size of the next message, or -1 if there is none. */
int32_t pw_lv2_ring_read(pw_lv2_ring *ring);

typedef struct {
    int32_t offset;
    uint8_t size, bytes[3];
} pw_lv2_midi;

enum {
    PW_LV2_PROGRAM_ID = 0x7FFE0000,
    PW_LV2_FIRST_MIDI_ID = 0x7FFF0000, /* plus 256 for each channel, plus the controller */
    PW_LV2_MOST_MIDI = 4096
};

/* What the audio thread has to tell the rest of the host. */
enum { PW_LV2_NEW_LATENCY = 1, PW_LV2_NEW_STATE = 2, PW_LV2_NEW_FILE = 4, PW_LV2_STOP = 8 };

typedef struct {
    const lv2_descriptor *descriptor;
    void *handle;
    const lv2_worker *worker;
    pw_lv2_urids urids;
    int32_t control_count, atom_port_count, input_count, output_count;
    pw_lv2_control *controls; /* in the order of their IDs */
    pw_lv2_atom_port *atom_ports;
    float **inputs, **outputs; /* in the order of the buses' channels */
    float tempo_port, latency_port;

    /* Whoever sets `running` may call run, and whoever sets `working` may call work. */
    bool running, working;
    bool offline;
    pw_lv2_ring requests, responses;
    pw_lv2_ring files;       /* a property's number, then its path */
    const lv2_atom *message; /* for the next run */

    int32_t midi_count;
    pw_lv2_midi midi[PW_LV2_MOST_MIDI];

    bool knows_time, playing;
    int64_t next_position;
    double tempo;
    int32_t numerator, denominator;

    int32_t latency, latency_patience, latency_differs_for;
    uint32_t notices;
    void (*attend)(void); /* called when there are notices, but only offline */

    int (*format)(char *, size_t, const char *, void *); /* vsnprintf, while errors are wanted */
    char error[256];
} pw_lv2_instance;

int32_t pw_lv2_process(void *instance, void *process_data);

/* Keeps the audio thread and the worker out of the plug-in. Meanwhile it is silent. */
void pw_lv2_hold(pw_lv2_instance *self, int (*sleep)(uint32_t microseconds));
void pw_lv2_release(pw_lv2_instance *self);
/* These two are for the holder. Both finish the work that the plug-in asks for. */
void pw_lv2_run_silence(pw_lv2_instance *self, int32_t frames);
void pw_lv2_finish_work(pw_lv2_instance *self);

/* The worker thread's loop. It returns when there are notices. */
void pw_lv2_serve(pw_lv2_instance *self, int (*sleep)(uint32_t microseconds));
void pw_lv2_notify(pw_lv2_instance *self, uint32_t notices);
uint32_t pw_lv2_take_notices(pw_lv2_instance *self);

float pw_lv2_value(const pw_lv2_control *control);
void pw_lv2_set_value(pw_lv2_control *control, float plain);

int pw_lv2_schedule(pw_lv2_instance *self, uint32_t size, const void *data);
void pw_lv2_log_feature(pw_lv2_instance *self, lv2_functions *feature);

#endif
