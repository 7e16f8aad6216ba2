/* driver SEED ROUNDS turns|threads. By turns, a seed always gives the same run. */
#include "driver.h"

#include <pthread.h>
#include <unistd.h>

_Thread_local uint64_t seed;
pw_engine *engine;
static enum { TURNS, THREADS, NO_CLOCK } mode;
static bool stopping;

static float input_at(int64_t frame, int channel) { return (frame * (3 + channel) % 257) / 256.f; }

/* The callback clips full scale to the last float below 1. */
static float clipped(float sample) { return MIN(sample, nextafterf(1, 0)); }

/* With a latency of 0 or more, the input must come out unchanged and that late. */
static void render(int frames, int latency) {
    float *input = NEW(float, frames * 2), *output = NEW(float, (size_t)frames *OUTPUTS);
    int64_t start = engine->frame;
    for (int i = 0; i < frames * 2; i++) input[i] = input_at(start + i / 2, i % 2);
    pw_portaudio_callback(input, output, frames, NULL, 0, engine);
    CHECK(engine->frame == start + frames);
    for (int i = 0; i < frames * OUTPUTS; i++) {
        CHECK(isfinite(output[i]));
        if (latency >= 0 && i % OUTPUTS < 2)
            CHECK(output[i] == clipped(input_at(start + i / OUTPUTS - latency, i % OUTPUTS)));
    }
    free(input), free(output);
}

static void render_some(void) { render(1 + below(2 * engine->max_block), -1); }

void await_block(void) {
    if (mode == THREADS) usleep(50);
    else if (mode == NO_CLOCK) pw_flush(engine, below(2));
    else produce(), render_some();
}

static void *repeat(void *step) {
    seed = engine->max_block;
    while (!ACQUIRE(stopping)) ((void (*)(void))step)(), usleep(50);
    return NULL;
}

static void *run_virtual_clock(void *output) {
    pw_run_virtual_clock(engine, output);
    return output;
}

static void run_threads(int rounds, bool virtual_clock) {
    pthread_t audio, producer;
    void *output;
    mode = THREADS, stopping = false;
    pw_set_running(engine, true);
    if (!virtual_clock) pthread_create(&audio, NULL, repeat, render_some);
    else pthread_create(&audio, NULL, run_virtual_clock, NEW(float, engine->max_block *OUTPUTS));
    pthread_create(&producer, NULL, repeat, produce);
    while (rounds--) rearrange();
    pw_set_running(engine, false);
    RELEASE(stopping, true);
    pthread_join(producer, NULL);
    pthread_join(audio, &output);
    free(output);
    mode = TURNS;
}

static void drain(void) {
    while (engine->pending_count || pw_ring_space(&engine->shared->commands) < PW_RING_SIZE)
        render_some();
}

/* Fills the command ring and the heap again and again, while nobody reads the reports. */
static void flood(void) {
    drain();
    send_command((pw_message){.kind = PW_PUNCH});
    send_command((pw_message){.kind = PW_LOOP});
    send_command((pw_message){.kind = PW_RECORD});
    send_command((pw_message){.kind = PW_MODE, .slot = 1, .index = 1, .length = PW_LATCH});
    for (int i = 1; pw_ring_space(&engine->shared->commands); i++)
        send_command((pw_message){engine->frame + i, PW_SET, 1, 1, 1, fraction(), 0});
    CHECK(!send_edit(0));
    drain();
    CHECK(pw_ring_space(&engine->shared->reports) <= PW_RING_SIZE / 4);
    while (send_edit(engine->frame + below(1000))) continue;
    drain();
    read_reports();
}

/* Whatever went before, the input comes out whole, and each plug-in knows its values. */
static void check_at_rest(void) {
    drain();
    for (int key = 0; key < STEPS * 2 * (MOST_PARAMS + 1); key++)
        send_command((pw_message){0, PW_NOTE, 1 + key % STEPS, key / STEPS / 2, key / STEPS % 2, 0,
                                  PW_NOTE_OFF});
    send_command((pw_message){.kind = PW_STOP});
    render(16 * MOST_LATENCY + 16 * engine->max_block, -1);
    CHECK(!engine->was_fading);
    render(500, graph_latency);
    read_reports();
    for (int place = 0; place < STEPS; place++) {
        const plugin *each = plugins[place];
        for (int i = 0; each && i < each->slot->param_count; i++)
            CHECK((&each->slot->params[i] == each->slot->bypass
                       ? each->slot->bypassed == (each->slot->values[i] != 0)
                       : fabs(each->heard[i] - each->slot->values[i]) < 1e-9) &&
                  !each->slot->params[i].writing);
        for (int key = 0; each && key < PW_MIDI_CHANNELS * PW_KEYS; key++)
            CHECK(!each->down[key / PW_KEYS][key % PW_KEYS]);
    }
}

static void open_engine(void) {
    static const int blocks[] = {16, 37, 128, 512};
    static const pw_graph no_graph;
    engine = NEW(pw_engine, 1);
    engine->shared = NEW(pw_shared, 1);
    engine->shared->tap.on = true;
    engine->graph = &no_graph;
    engine->level = 1, engine->declicks = seed / 4 % 2;
    engine->shared->tempo_map.count = 1;
    engine->shared->tempo_map.points[0].tempo = engine->transport.history[0].tempo.tempo = 120;
    engine->transport.numerator = engine->transport.denominator = 4;
    engine->rate = 48000, engine->fade_frames = 48, engine->return_frames = 240;
    engine->max_block = blocks[seed % 4];
    engine->input = NEW(float, (engine->input_count = 2) * engine->max_block);
    engine->output = NEW(float, (engine->output_count = OUTPUTS) * engine->max_block);
    engine->wet = NEW(float, PW_MAX_CHANNELS * engine->max_block);
    engine->side = NEW(float, PW_MAX_CHANNELS * engine->max_block);
}

/* Sounds come and go, each freed as soon as it may be, while takes keep the input or do not. */
static void play_file(int rounds) {
    float *leaving = NEW(float, 2 * engine->fade_frames), *samples = NULL;
    engine->file.leaving = leaving;
    while (rounds--) {
        int frames = rounds && below(4) ? 1 + below(HORIZON / 2) : 0, start = below(HORIZON / 2);
        float *old = samples;
        samples = frames ? NEW(float, 2 * frames) : NULL;
        pw_sound sound = {samples, start, start + frames};
        apply((pw_message){.time = (intptr_t)&sound, .kind = PW_INPUT});
        free(old);
        engine->shared->keeps_input = below(2);
        rearrange();
    }
    engine->file = (pw_file){0};
    free(leaving);
}

int main(int count, char **arguments) {
    CHECK(count == 4);
    seed = strtoull(arguments[1], NULL, 10);
    int rounds = atoi(arguments[2]);
    open_engine();
    swap_graph(false);
    if (!strcmp(arguments[3], "threads")) {
        run_threads(rounds, false);
        run_threads(rounds / 4, true);
    } else {
        for (int i = 1; i <= rounds; i++) {
            mode = i % 100 < 5 ? NO_CLOCK : TURNS;
            rearrange();
            if (i % 200 == 0) check_at_rest();
        }
        mode = TURNS;
        play_file(rounds / 10);
        flood();
    }
    check_at_rest();
    CHECK(cuts_seen > 0 && notes_seen > 0);
    swap_graph(true);
    puts("passed");
}
