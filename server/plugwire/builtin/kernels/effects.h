/* The recursive loops of the effects. Python owns all memory, and it starts as zeros. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    float *samples;
    int64_t stride; /* From one channel to the next. */
} fx_bus;

typedef struct {
    fx_bus input, key, output; /* The key is what a detector listens to. */
    int32_t channels;
    double rate;
    double fade_step;    /* How far a switch fades in one frame. */
    double *bypass;      /* The dry share at each frame. */
    double *controls[8]; /* Plain values at each frame, in the order of the effect's enum. */
    double meter;        /* Written by the effect: the block's deepest reduction, in dB. */
} fx_io;

typedef struct {
    double *integrators; /* Two for each channel. */
    double weights[3];   /* Of the low, band and high outputs. */
    bool started;
} fx_filter;

typedef struct {
    float *line;  /* `length` frames, interleaved. */
    double *tone; /* One for each channel. */
    double *division_beats;
    double beat_frames, fade_step, fade, ping_pong;
    int32_t length, head, time, next_time;
    int32_t ringing; /* Frames until the line holds only zeros. */
} fx_delay;

typedef struct {
    double held, reduction; /* In dB. */
} fx_compressor;

typedef struct {
    double gain, allowed;
    int64_t cut; /* Fixed point, so that a running sum cannot drift. */
} fx_limiter_frame;

typedef struct {
    double allowed;
    int64_t time;
} fx_limiter_dip;

typedef struct {
    int32_t length; /* Of the three rings: the latency plus one. */
    float *line;    /* Interleaved. */
    fx_limiter_frame *frames;
    fx_limiter_dip *dips; /* Rising, so the first is the window's lowest. */
    int32_t head, first_dip, dip_count, ringing;
    int64_t time, cut_sum;
    double cut;
} fx_limiter;

/* Each returns whether it is at rest: more silence would give silence and change nothing. */
bool fx_filter_run(fx_filter *filter, fx_io *io, int32_t frames);
bool fx_delay_run(fx_delay *delay, fx_io *io, int32_t frames);
bool fx_compressor_run(fx_compressor *compressor, fx_io *io, int32_t frames);
bool fx_limiter_run(fx_limiter *limiter, fx_io *io, int32_t frames);
