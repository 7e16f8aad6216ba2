/* Checks the parameter queues and the events, and rebuilds per-sample curves from them. */
#include <math.h>

#include "probe.h"

/* Two blocks in a row are legal: a re-send, then the corner before a change in the next block. */
enum { LEGAL_REPEATS = 2 };

/* Each extra has its own weight, so that their sum shows which one moved. */
static double weight(int slot) { return (slot - FIXED_SLOTS + 1) / 4096.0; }

static void fill(double *out, int from, int to, double value) {
    for (int frame = from; frame < to; frame++) out[frame] = value;
}

void allow_resend(Probe *probe) {
    for (int slot = 0; slot < probe->slots; slot++) probe->dsp.tracks[slot].repeats = 0;
}

typedef struct {
    int32_t offset;
    double value;
} Point;

static bool is_controller(const Probe *probe, int slot) {
    return slot >= FIXED_SLOTS && probe->class->layout == INSTRUMENT;
}

static bool check_point(Probe *probe, int slot, Point from, Point to, int frames) {
    int steps = parameter(probe, slot)->steps;
    bool sorted = to.offset >= from.offset + !is_controller(probe, slot);
    bool inside = to.offset >= 0 && to.offset < (frames ? frames : 1);
    if (!require(probe, inside, "point outside the block") ||
        !require(probe, sorted, "points are not strictly sorted") ||
        !require(probe, to.value >= 0 && to.value <= 1, "point value outside 0..1"))
        return false;
    if (steps) {
        require(probe, fabs(to.value - round(to.value * steps) / steps) < 1e-15,
                "stepped value between two steps");
        require(probe, to.value == from.value || to.offset == from.offset + 1,
                "stepped value ramps");
    }
    return true;
}

static void draw_line(Point from, Point to, double *out) {
    double slope = (to.value - from.value) / (to.offset - from.offset);
    for (int frame = from.offset + 1; frame <= to.offset; frame++)
        out[frame] = to.value - slope * (to.offset - frame);
}

/* Each point of a MIDI controller is one message: a step on its sample. */
static void take_message(Probe *probe, int slot, Point from, Point to, double *out) {
    int extra = slot - FIXED_SLOTS;
    if (probe->habits.log_controllers)
        trace(probe, "controller %d %d %.17g %lld", extra / MIDI_CONTROLLERS,
              extra % MIDI_CONTROLLERS, to.value,
              out ? (long long)probe->dsp.active_frames + to.offset : -1);
    if (!out) return;
    fill(out, from.offset + 1, to.offset, from.value);
    out[to.offset] = to.value;
}

/* Follows one queue, and returns whether it changed anything. A flush has no curve. */
static bool follow(Probe *probe, int slot, Queue *queue, double *out, int frames) {
    Track *track = &probe->dsp.tracks[slot];
    int count = CALL(queue, count);
    require(probe, count > 0, "empty queue");
    Point from = {-1, track->value}, to;
    bool moved = false;
    for (int index = 0; index < count; index++) {
        if (!require(probe, CALL(queue, get, index, &to.offset, &to.value) == OK, "getPoint fails"))
            break;
        if (!check_point(probe, slot, from, to, frames)) continue;
        if (is_controller(probe, slot)) take_message(probe, slot, from, to, out);
        else if (out) draw_line(from, to, out);
        moved |= to.value != from.value;
        from = to;
    }
    if (out) fill(out, from.offset + 1, frames, from.value);
    track->value = from.value;
    return moved;
}

/* A program takes effect from the start of its block, under any queue for its values. */
static void load_program(Probe *probe, int frames) {
    Track *tracks = probe->dsp.tracks;
    for (int slot = 0; slot < PROGRAM_SLOTS; slot++) {
        tracks[slot].value = program_value(step_of(PROGRAM, tracks[PROGRAM].value), slot);
        if (frames) fill(curve(probe, slot), 0, frames, tracks[slot].value);
    }
    allow_resend(probe);
}

static void read_queue(Probe *probe, int slot, Queue *queue, int frames) {
    Dsp *dsp = &probe->dsp;
    Track *track = &dsp->tracks[slot];
    if (!require(probe, track->last_call != dsp->calls, "two queues for one parameter") ||
        !require(probe, !(parameter(probe, slot)->flags & READ_ONLY),
                 "queue for a read-only parameter"))
        return;
    bool extra = slot >= FIXED_SLOTS, midi = is_controller(probe, slot);
    double before = track->value;
    double *out = frames ? curve(probe, extra ? SCRATCH_CURVE : slot) : NULL;
    bool moved = follow(probe, slot, queue, out, frames);
    if (moved && !extra) {
        if (!track->idle) track->sounding = before;
        track->idle = probe->habits.idle_flush && !frames;
    }
    if (track->idle && out) fill(out, 0, frames, track->sounding);
    for (int frame = 0; extra && frame < frames; frame++)
        curve(probe, EXTRAS_CURVE)[frame] += weight(slot) * (out[frame] - before);

    /* A MIDI controller may well send the same value again. */
    if (moved || midi || track->last_call != dsp->calls - 1) track->repeats = 0;
    if (!moved && frames) track->repeats++;
    require(probe, track->repeats <= LEGAL_REPEATS, "queue repeats a constant value");
    track->last_call = dsp->calls;

    if (slot == PROGRAM && moved) load_program(probe, frames);
    if (slot == LATENCY && probe->class->role == PROCESSOR_ONLY)
        dsp->latency_step = step_of(LATENCY, track->value);
}

static void start_curves(Probe *probe, int frames) {
    const Track *tracks = probe->dsp.tracks;
    double extras = 0;
    for (int slot = 0; slot < probe->slots; slot++) {
        double value = tracks[slot].idle ? tracks[slot].sounding : tracks[slot].value;
        if (slot < FIXED_SLOTS) fill(curve(probe, slot), 0, frames, value);
        else extras += weight(slot) * value;
    }
    fill(curve(probe, EXTRAS_CURVE), 0, frames, extras);
}

void read_queues(Probe *probe, Changes *changes, int frames) {
    if (frames) start_curves(probe, frames);
    int count = changes ? CALL(changes, count) : 0;
    /* The program goes first, so that the order of the queues does not matter. */
    for (int pass = 0; pass < 2; pass++)
        for (int index = 0; index < count; index++) {
            Queue *queue = CALL(changes, get, index);
            if (!require(probe, queue, "null queue")) continue;
            int slot = find_slot(probe, CALL(queue, get_id));
            if (!require(probe, slot != NO_SLOT, "queue for an unknown parameter")) continue;
            if ((slot == PROGRAM) == (pass == 0)) read_queue(probe, slot, queue, frames);
        }
}

static double held_velocities(const Probe *probe) {
    double sum = 0;
    if (probe->class->layout != INSTRUMENT) return sum;
    for (int channel = 0; channel < MIDI_CHANNELS; channel++)
        for (int pitch = 0; pitch < MIDI_PITCHES; pitch++)
            sum += probe->dsp.velocity[channel][pitch];
    return sum;
}

static void play(Probe *probe, const Event *event) {
    if (event->type != NOTE_ON && event->type != NOTE_OFF) return;
    int channel = event->on.channel, pitch = event->on.pitch; /* the same place in both types */
    float velocity = event->type == NOTE_ON ? event->on.velocity : 0;
    bool valid = channel >= 0 && channel < MIDI_CHANNELS && pitch >= 0 && pitch < MIDI_PITCHES &&
                 velocity >= 0 && velocity <= 1;
    if (require(probe, valid, "note out of range")) probe->dsp.velocity[channel][pitch] = velocity;
}

void read_events(Probe *probe, Events *events, int frames) {
    double *out = curve(probe, NOTES_CURVE);
    int count = events ? CALL(events, count) : 0, done = 0;
    for (int index = 0; index < count; index++) {
        Event event;
        if (!require(probe, CALL(events, get, index, &event) == OK, "getEvent fails") ||
            !require(probe, probe->dsp.events_on && !event.bus, "event for no active bus") ||
            !require(probe, event.offset >= 0 && event.offset < frames,
                     "event outside the block") ||
            !require(probe, event.offset >= done, "events are not sorted"))
            continue;
        fill(out, done, event.offset, held_velocities(probe));
        done = event.offset;
        play(probe, &event);
    }
    fill(out, done, frames, held_velocities(probe));
}
