/* Stands in for Python around the real core, in its three roles. */
#pragma once
#include "chance.h"
#include "internal.h"

enum { TRACKS = 3, STEPS = 2, PLACES = TRACKS * STEPS, MOST_PARAMS = 24, OUTPUTS = 3 };
/* The first parameter's lane is always a straight line from 0 to 1 over RULER frames. */
enum { RULER = 1 << 24, HORIZON = 4000, MOST_LATENCY = 300 };

typedef struct {
    void **blocks;
    int count;
} arena;

/* A plug-in that only delays, and checks all that it is given. */
typedef struct {
    arena memory;
    pw_slot *slot;
    pw_plugin *plug;
    pw_lane *lanes[MOST_PARAMS];
    double heard[MOST_PARAMS];
    arena score;
    bool down[PW_MIDI_CHANNELS][PW_KEYS];
    float line[2][MOST_LATENCY + 1];
    int head;
    bool whole;
    bool unruly; /* it puts out NaN, and may fail */
} plugin;

extern pw_engine *engine;
extern plugin *plugins[PLACES];
extern int32_t graph_latency;

/* plugin.c */
#define TAKE(memory, type, count) ((type *)keep((memory), NEW(type, count)))
void *keep(arena *memory, void *block);
void free_arena(arena *memory);
pw_lane *new_lane(int index, int steps);
void free_lane(pw_lane *lane);
pw_sequence *new_sequence(plugin *self);
plugin *new_plugin(int place);
void free_plugin(plugin *self);

/* main_thread.c */
void swap_graph(bool empty);
void apply(pw_message command);
void rearrange(void);

/* producer.c */
extern int64_t cuts_seen, notes_seen;
bool send_command(pw_message command);
bool send_edit(int64_t time);
void read_reports(void);
void produce(void);

/* driver.c */
void await_block(void);
