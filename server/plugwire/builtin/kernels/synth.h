/* The synth's voice loop. Python starts, releases and steals the voices. */
#pragma once

#include <stdint.h>

enum { SYNTH_VOICES = 24, SYNTH_TABLE_SIZE = 2048, SYNTH_TABLES = 19 };

enum { SYNTH_IDLE, SYNTH_ATTACK, SYNTH_DECAY, SYNTH_RELEASE, SYNTH_STOLEN };

/* The plain values at each frame, named as their parameters are. */
typedef struct {
    const double *volume, *detune, *width, *phase, *punch;
    const double *cutoff, *resonance, *sweep, *sweep_time;
    const double *attack, *decay, *sustain, *release;
    const double *bend, *mod_wheel, *pressure;
} synth_controls;

/* All zeros but for the first five, when a note starts. */
typedef struct {
    int stage;
    /* SYNTH_TABLES cycles, each with its first sample repeated at the end. Cycle n holds the
     * harmonics up to 2^((SYNTH_TABLES - 1 - n) / 2). */
    const float *wave;
    double pitch, velocity, pressure;

    int64_t age;
    const float *table;
    uint32_t phases[3], steps[3];
    double level, attack_step, decay_factor, release_factor;
    double sweep, eased_pressure;
    double gain, gain_step, tuning, tuning_step, damping;
    double band[2], low[2];
} synth_voice;

/* Adds the frames from start to stop to the output. Returns how many voices sounded. */
int synth_render(synth_voice *voices, const synth_controls *controls, double rate, float *left,
                 float *right, int start, int stop);
