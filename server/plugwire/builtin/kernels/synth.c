#include "synth.h"

#include <math.h>

/* Frames between two readings of the slow controls. They count from each note's start, so the
 * block size cannot be heard. */
#define SYNTH_TICK 32
#define SYNTH_PI 3.14159265358979323846
#define SYNTH_CYCLE 4294967296.0
#define SYNTH_FRACTION_BITS 21
#define SYNTH_HEADROOM 0.25
#define SYNTH_INAUDIBLE 1e-4
#define SYNTH_STEAL_SECONDS 0.01
#define SYNTH_PRESSURE_SECONDS 0.05
#define SYNTH_VIBRATO_HZ 5.5
#define SYNTH_VIBRATO_SEMITONES 0.5

/* The factor that falls by 60 dB when it is applied so many times. */
static double synth_fall(double times) { return exp(-6.907755278982137 / times); }

static void synth_tune(synth_voice *voice, const synth_controls *controls, int at, double rate) {
    double vibrato = sin(2 * SYNTH_PI * SYNTH_VIBRATO_HZ * (double)voice->age / rate);
    double pitch = voice->pitch + controls->bend[at] + controls->punch[at] * voice->sweep +
                   vibrato * SYNTH_VIBRATO_SEMITONES * controls->mod_wheel[at] / 100;
    double centre = 440 * exp2((pitch - 69) / 12) / rate,
           spread = exp2(controls->detune[at] / 1200);
    double cycles[3] = {centre, centre / spread, centre * spread};
    for (int i = 0; i < 3; i++) voice->steps[i] = (uint32_t)(fmin(cycles[i], 0.5) * SYNTH_CYCLE);
    /* The richest table whose top harmonic stays under half the rate. */
    double table = ceil(SYNTH_TABLES - 1 + 2 * log2(2 * cycles[2]));
    voice->table =
        voice->wave + (int)fmin(fmax(table, 0), SYNTH_TABLES - 1) * (SYNTH_TABLE_SIZE + 1);
}

static void synth_tick(synth_voice *voice, const synth_controls *controls, int at, double rate) {
    double pressure = fmax(voice->pressure, controls->pressure[at] / 100);
    double ease = synth_fall(SYNTH_PRESSURE_SECONDS * rate / SYNTH_TICK);
    voice->eased_pressure = pressure + (voice->eased_pressure - pressure) * ease;
    if (voice->eased_pressure < SYNTH_INAUDIBLE) voice->eased_pressure = 0;
    voice->sweep =
        synth_fall(controls->sweep_time[at] / 1000 * rate / fmax((double)voice->age, 1e-9));
    synth_tune(voice, controls, at, rate);

    double octaves =
        controls->sweep[at] * voice->sweep * voice->velocity + 2 * voice->eased_pressure;
    double tuning = tan(SYNTH_PI * fmin(controls->cutoff[at] * exp2(octaves) / rate, 0.45));
    double gain = SYNTH_HEADROOM * voice->velocity * pow(10, controls->volume[at] / 20);
    if (!voice->age) {
        voice->tuning = tuning;
        voice->gain = gain;
    }
    voice->tuning_step = (tuning - voice->tuning) / SYNTH_TICK;
    voice->gain_step = (gain - voice->gain) / SYNTH_TICK;
    voice->damping = sqrt(2) * exp2(-3.5 * controls->resonance[at] / 100);
    voice->attack_step = 1000 / (controls->attack[at] * rate);
    voice->decay_factor = synth_fall(controls->decay[at] / 1000 * rate);
    voice->release_factor = synth_fall(controls->release[at] / 1000 * rate);
}

static inline void synth_envelope(synth_voice *voice, double sustain, double steal_factor) {
    if (voice->stage == SYNTH_ATTACK) {
        voice->level += voice->attack_step;
        if (voice->level >= 1) {
            voice->level = 1;
            voice->stage = SYNTH_DECAY;
        }
        return;
    }
    double goal = 0, factor = voice->stage == SYNTH_STOLEN ? steal_factor : voice->release_factor;
    if (voice->stage == SYNTH_DECAY) {
        goal = sustain;
        factor = voice->decay_factor;
    }
    voice->level = goal + (voice->level - goal) * factor;
    if (voice->level < SYNTH_INAUDIBLE && goal < SYNTH_INAUDIBLE) voice->stage = SYNTH_IDLE;
}

static inline double synth_oscillator(synth_voice *voice, int index, uint32_t shift) {
    uint32_t phase = voice->phases[index] + shift, one = 1u << SYNTH_FRACTION_BITS;
    const float *pair = voice->table + phase / one;
    voice->phases[index] += voice->steps[index];
    return pair[0] + (pair[1] - pair[0]) * ((float)(phase % one) / (float)one);
}

/* A trapezoidal state-variable filter, which stays stable however fast it is swept. */
static inline double synth_low_pass(synth_voice *voice, int side, double input, double scale) {
    double band = (voice->band[side] + voice->tuning * (input - voice->low[side])) * scale;
    double low = voice->low[side] + voice->tuning * band;
    voice->band[side] = 2 * band - voice->band[side];
    voice->low[side] = 2 * low - voice->low[side];
    return low;
}

static void synth_play(synth_voice *voice, const synth_controls *controls, double rate, float *left,
                       float *right, int start, int stop) {
    double steal_factor = synth_fall(SYNTH_STEAL_SECONDS * rate);
    for (int at = start; at < stop && voice->stage != SYNTH_IDLE; at++, voice->age++) {
        if (voice->age % SYNTH_TICK == 0) synth_tick(voice, controls, at, rate);
        synth_envelope(voice, controls->sustain[at] * 0.01, steal_factor);
        voice->tuning += voice->tuning_step;
        voice->gain += voice->gain_step;

        uint32_t shift = (uint32_t)(int64_t)(controls->phase[at] * (SYNTH_CYCLE / 360));
        double centre = synth_oscillator(voice, 0, 0);
        double flat = synth_oscillator(voice, 1, -shift), sharp = synth_oscillator(voice, 2, shift);
        double mid = 0.5 * centre + 0.25 * (flat + sharp);
        double side = 0.25 * (flat - sharp) * controls->width[at] * 0.01;

        double scale = 1 / (1 + voice->tuning * (voice->tuning + voice->damping));
        double gain = voice->gain * voice->level;
        left[at] += (float)(gain * synth_low_pass(voice, 0, mid + side, scale));
        right[at] += (float)(gain * synth_low_pass(voice, 1, mid - side, scale));
    }
}

int synth_render(synth_voice *voices, const synth_controls *controls, double rate, float *left,
                 float *right, int start, int stop) {
    int sounded = 0;
    for (int i = 0; i < SYNTH_VOICES; i++) {
        if (voices[i].stage == SYNTH_IDLE) continue;
        /* A local copy can live in registers. */
        synth_voice voice = voices[i];
        synth_play(&voice, controls, rate, left, right, start, stop);
        voices[i] = voice;
        sounded++;
    }
    return sounded;
}
