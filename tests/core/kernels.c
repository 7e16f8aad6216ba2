/* kernels SEED. Runs the built-ins' loops with controls that leap about their whole ranges. */
#include <math.h>

#include "chance.h"
#include "effects.h"
#include "synth.h"

enum { BLOCKS = 300, CONTROLS = 6, SYNTH_CONTROLS = 16 };
enum { FILTER, DELAY, COMPRESSOR, LIMITER, EFFECTS };

static const double RANGES[EFFECTS][CONTROLS][2] = {
    {{0, 3}, {20, 20000}, {0, 100}, {0, 36}},
    {{0, 2}, {0, 95}, {200, 20000}, {0, 1}, {0, 100}},
    {{-60, 0}, {1, 20}, {0, 24}, {0.1, 200}, {5, 2000}, {0, 24}},
    {{0, 24}, {-24, 0}, {1, 1000}},
};
static const double SYNTH_RANGES[SYNTH_CONTROLS][2] = {
    {-60, 6},  {0, 100},    {0, 100},  {-360, 360}, {0, 48},   {20, 20000}, {0, 100}, {-8, 8},
    {1, 5000}, {0.1, 5000}, {1, 5000}, {0, 100},    {1, 5000}, {-24, 24},   {0, 100}, {0, 100},
};

_Thread_local uint64_t seed;
static int channels;
static double rate;
static fx_filter filter;
static fx_delay delay;
static fx_compressor compressor;
static fx_limiter limiter;

static double within(double low, double high) {
    return low + (high - low) * (below(2) ? below(2) : fraction());
}

static double *curve(const double range[2], int frames) {
    double *values = NEW(double, frames);
    for (int n = 0; n < frames; n++) values[n] = within(range[0], range[1]);
    return values;
}

static void run_effect(int effect, int frames) {
    static const float odd[] = {NAN, INFINITY, 1e30f, 1e9f, 1e-40f, 0};
    fx_io io = {.channels = channels, .rate = rate, .fade_step = 0.01};
    io.input = io.key = (fx_bus){NEW(float, channels *frames), frames};
    io.output = (fx_bus){NEW(float, channels *frames), frames};
    io.bypass = NEW(double, frames);
    for (int i = 0; i < channels * frames; i++)
        io.input.samples[i] = below(200) ? (float)within(-2, 2) : odd[below(6)];
    for (int k = 0; k < CONTROLS; k++) io.controls[k] = curve(RANGES[effect][k], frames);
    if (effect == FILTER) fx_filter_run(&filter, &io, frames);
    if (effect == DELAY) fx_delay_run(&delay, &io, frames);
    if (effect == COMPRESSOR) fx_compressor_run(&compressor, &io, frames);
    if (effect == LIMITER) fx_limiter_run(&limiter, &io, frames);
    for (int i = 0; i < channels * frames; i++)
        CHECK(fabsf(io.output.samples[i]) < (effect == LIMITER ? 1 : INFINITY));
    for (int k = 0; k < CONTROLS; k++) free(io.controls[k]);
    free(io.input.samples), free(io.output.samples), free(io.bypass);
}

static void run_synth(synth_voice *voices, const float *wave, int frames) {
    voices[below(SYNTH_VOICES)] =
        (synth_voice){.stage = SYNTH_ATTACK, wave, within(0, 127), fraction(), fraction()};
    voices[below(SYNTH_VOICES)].stage *= 2;
    for (int i = 0; i < SYNTH_VOICES; i++)
        if (voices[i].stage > SYNTH_STOLEN) voices[i].stage = SYNTH_STOLEN;
    double *c[SYNTH_CONTROLS];
    for (int k = 0; k < SYNTH_CONTROLS; k++) c[k] = curve(SYNTH_RANGES[k], frames);
    synth_controls controls = {c[0], c[1], c[2],  c[3],  c[4],  c[5],  c[6],  c[7],
                               c[8], c[9], c[10], c[11], c[12], c[13], c[14], c[15]};
    float *left = NEW(float, frames), *right = NEW(float, frames);
    CHECK(synth_render(voices, &controls, rate, left, right, below(frames), frames) > 0);
    for (int n = 0; n < frames; n++) CHECK(isfinite(left[n]) && isfinite(right[n]));
    for (int k = 0; k < SYNTH_CONTROLS; k++) free(c[k]);
    free(left), free(right);
}

int main(int count, char **arguments) {
    static double beats[] = {0.001, 1, 16};
    CHECK(count == 2);
    seed = strtoull(arguments[1], NULL, 10);
    rate = seed % 2 ? 8000 : 384000, channels = 1 + (int)(seed % 3);
    filter.integrators = NEW(double, 2 * channels);
    delay = (fx_delay){.division_beats = beats, .beat_frames = 100, .fade_step = 0.1};
    delay.line = NEW(float, (delay.length = 500) * channels);
    delay.tone = NEW(double, channels);
    limiter.line = NEW(float, (limiter.length = 2 + below(100)) * channels);
    limiter.frames = NEW(fx_limiter_frame, limiter.length);
    limiter.dips = NEW(fx_limiter_dip, limiter.length);
    synth_voice *voices = NEW(synth_voice, SYNTH_VOICES);
    float *wave = NEW(float, (SYNTH_TABLE_SIZE + 1) * SYNTH_TABLES);
    for (int i = 0; i < SYNTH_TABLES * (SYNTH_TABLE_SIZE + 1); i++) wave[i] = (float)within(-1, 1);
    for (int block = 0; block < BLOCKS; block++) {
        for (int effect = 0; effect < EFFECTS; effect++) run_effect(effect, 1 + below(100));
        run_synth(voices, wave, 1 + below(100));
    }
    free(voices), free(wave);
    puts("passed");
}
