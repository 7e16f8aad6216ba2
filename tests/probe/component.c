/* IComponent and IAudioProcessor: set-up, activation and the process call. */
#include <stdlib.h>
#include <string.h>

#include "probe.h"

static Result get_controller_id(void *self, uint8_t *cid) {
    static const uint8_t controller[16] = CLASS_ID(SPLIT_CONTROLLER_CLASS);
    if (owner(self)->class->role != PROCESSOR_HALF) return REFUSED;
    memcpy(cid, controller, sizeof controller);
    return OK;
}

static Result set_io_mode(void *self, int32_t mode UNUSED) {
    require(owner(self), !owner(self)->initialized, "setIoMode after initialize");
    return NOT_IMPLEMENTED;
}

static Result get_routing(void *self, void *in UNUSED, void *out UNUSED) {
    ui_call(self, "getRoutingInfo");
    return NOT_IMPLEMENTED;
}

static void prepare(Probe *probe) {
    static const int latencies[] = {0, 64, 480, MAX_LATENCY};
    Dsp *dsp = &probe->dsp;
    for (int direction = INPUT; direction <= OUTPUT; direction++)
        for (int index = MAIN; index <= AUX; index++)
            dsp->width[direction][index] = __builtin_popcountll(dsp->arrangement[direction][index]);
    dsp->latency = latencies[dsp->latency_step];
    dsp->delay_at = 0;
    dsp->silent_frames = dsp->active_frames = 0;
    memset(dsp->delay, 0, sizeof dsp->delay);
    memset(dsp->velocity, 0, sizeof dsp->velocity);
    allow_resend(probe);
}

static Result set_active(void *self, uint8_t on) {
    Probe *probe = ui_call(self, "setActive");
    Dsp *dsp = &probe->dsp;
    trace(probe, "setActive %d", !!on);
    require(probe, !dsp->in_process, "setActive during process");
    require(probe, !dsp->processing, "setActive while processing");
    require(probe, dsp->active != !!on, "setActive repeats the current state");
    if (on && !require(probe, dsp->curves, "setActive before setupProcessing")) return REFUSED;
    if (on && probe->class->role == PROCESSOR_HALF)
        require(probe, probe->peer, "setActive before connect");
    pthread_mutex_lock(&dsp->lock);
    if (on) prepare(probe);
    dsp->active = on;
    pthread_mutex_unlock(&dsp->lock);
    if (on) tell_controller(probe, ACTIVATED);
    return OK;
}

static Result can_process(void *self, int32_t sample_size) {
    ui_call(self, "canProcessSampleSize");
    return sample_size == SAMPLE_32 ? OK : REFUSED;
}

static uint32_t get_latency(void *self) { return ui_call(self, "getLatencySamples")->dsp.latency; }

static uint32_t get_tail(void *self) {
    Probe *probe = ui_call(self, "getTailSamples");
    pthread_mutex_lock(&probe->dsp.lock);
    uint32_t frames = tail_frames(probe);
    pthread_mutex_unlock(&probe->dsp.lock);
    return frames;
}

static Result setup_processing(void *self, Setup *setup) {
    static const char *const modes[] = {"realtime", "prefetch", "offline"};
    Probe *probe = ui_call(self, "setupProcessing");
    bool valid = setup->rate > 0 && setup->max_frames > 0 && setup->sample_size == SAMPLE_32 &&
                 setup->mode >= 0 && setup->mode < COUNT(modes);
    if (!require(probe, valid, "setupProcessing with an impossible setup")) return REFUSED;
    trace(probe, "setupProcessing rate=%g block=%d mode=%s", setup->rate, setup->max_frames,
          modes[setup->mode]);
    if (!require(probe, !probe->dsp.active, "setupProcessing while active")) return REFUSED;
    probe->dsp.setup = *setup;
    free(probe->dsp.curves);
    probe->dsp.curves = calloc((size_t)setup->max_frames * CURVES, sizeof(double));
    return probe->dsp.curves ? OK : REFUSED;
}

static Result set_processing(void *self, uint8_t on) {
    Probe *probe = owner(self);
    trace(probe, "setProcessing %d", !!on);
    require(probe, !probe->dsp.in_process, "setProcessing during process");
    if (!require(probe, probe->dsp.active, "setProcessing while inactive")) return REFUSED;
    probe->dsp.processing = on;
    return OK;
}

static void count_block(Dsp *dsp, int frames) {
    if (!dsp->blocks++ || frames < dsp->fewest_frames) dsp->fewest_frames = frames;
    if (frames > dsp->most_frames) dsp->most_frames = frames;
}

static Result process_locked(Probe *probe, Block *block) {
    probe->dsp.calls++;
    if (block->frames == 0) {
        trace(probe, "flush queues=%d", block->changes_in ? CALL(block->changes_in, count) : 0);
        read_queues(probe, block->changes_in, 0);
        return OK;
    }
    count_block(&probe->dsp, block->frames);
    if (!check_block(probe, block)) return INVALID_ARGUMENT;
    read_queues(probe, block->changes_in, block->frames);
    read_events(probe, block->events_in, block->frames);
    advance_loading(probe, LOAD_WANTED);
    if (advance_loading(probe, LOAD_HANDED)) trace(probe, "loaded");
    render(probe, block);
    probe->dsp.active_frames += block->frames;
    return OK;
}

static Result process(void *self, Block *block) {
    Probe *probe = owner(self);
    Dsp *dsp = &probe->dsp;
    if (!require(probe, probe->initialized, "process while not initialized")) return REFUSED;
    /* Before the lock, so that a hang here does not hang the state calls too. */
    if (dsp->fault == DO_CRASH_PROCESS) crash();
    if (dsp->fault == DO_HANG_PROCESS) hang();
    require(probe, !atomic_exchange(&dsp->in_process, true), "process on two threads at once");
    pthread_mutex_lock(&dsp->lock);
    Result result = process_locked(probe, block);
    pthread_mutex_unlock(&dsp->lock);
    dsp->in_process = false;
    return result;
}

static uint32_t get_requirements(void *self) {
    enum { MUSIC = 1 << 2, BAR = 1 << 3, TEMPO = 1 << 6, METRE = 1 << 7, TRANSPORT = 1 << 10 };
    trace(ui_call(self, "getProcessContextRequirements"), "getProcessContextRequirements");
    return MUSIC | BAR | TEMPO | METRE | TRANSPORT;
}

const ComponentMethods component_methods = {
    FACET_METHODS,     initialize,          terminate,
    get_controller_id, set_io_mode,         count_buses,
    get_bus,           get_routing,         activate_bus,
    set_active,        set_processor_state, get_processor_state,
};
const ProcessorMethods processor_methods = {
    FACET_METHODS,    set_arrangements, get_arrangement, can_process, get_latency,
    setup_processing, set_processing,   process,         get_tail,
};
const RequirementsMethods requirements_methods = {FACET_METHODS, get_requirements};
