/* The control process: sends commands, and reads reports, meters and the tap. */
#include "driver.h"

int64_t cuts_seen, notes_seen;
static bool span_open[PLACES + 1][MOST_PARAMS];

bool send_command(pw_message command) {
    return pw_ring_write(&engine->shared->commands, &command, 1);
}

/* Also to slots and parameters that do not exist, but never to the ruler. */
bool send_edit(int64_t time) {
    static const uint32_t kinds[] = {PW_SET, PW_SET,   PW_SET,  PW_SET,    PW_SET,  PW_BEGIN,
                                     PW_END, PW_NUDGE, PW_MODE, PW_FOLLOW, PW_NOTE, PW_NOTE};
    pw_message edit = {.time = time, .kind = kinds[below(sizeof kinds / sizeof *kinds)]};
    edit.slot = below(PLACES + 2);
    edit.index = below(50) ? 1 + below(1 + below(MOST_PARAMS)) : -1;
    edit.length = edit.kind == PW_MODE ? below(PW_WRITE + 1) : below(2) * below(200);
    if (edit.kind == PW_NOTE) edit.length = below(50) ? below(2) : PW_MIDI_CHANNELS;
    edit.value = below(3) ? fraction() : 0;
    edit.extra = edit.kind == PW_NOTE ? below(4) : below(2) * below(200);
    return send_command(edit);
}

static void send_transport(int64_t time) {
    pw_message command = {.time = time, .kind = below(3) ? below(PW_BEGIN) : PW_RECORD};
    command.value = command.kind >= PW_TEMPO ? 20 + below(300) : below(HORIZON);
    command.extra = command.value + below(below(2) ? 3 : HORIZON);
    command.index = (command.kind != PW_TEMPO_POINT) + below(7);
    command.length = 1 << below(5);
    send_command(command);
}

void read_reports(void) {
    for (pw_message report; pw_ring_read(&engine->shared->reports, &report, 1);) {
        if (report.kind >= PW_PLAYED) {
            CHECK(report.kind <= PW_NOTES_PROGRESS && pw_is_midi(&report));
            notes_seen += report.kind == PW_PLAYED;
            continue;
        }
        CHECK(report.kind >= PW_WROTE && report.kind <= PW_PROGRESS);
        CHECK(report.slot <= PLACES && report.index > 0 && report.index < MOST_PARAMS);
        CHECK(report.value > -1e-9 && report.value < 1 + 1e-9 && report.length > 0);
        bool *open = &span_open[report.slot][report.index];
        CHECK(*open || report.kind == PW_WROTE);
        *open = report.kind != PW_CUT;
        cuts_seen += !*open;
    }
}

static void read_output(void) {
    pw_shared *shared = engine->shared;
    float peak, zero = 0;
    __atomic_exchange(&shared->peaks[below(OUTPUTS)], &zero, &peak, __ATOMIC_RELAXED);
    CHECK(isfinite(peak));
    /* Once it wraps, the tap is overwritten under its reader by design: nobody may stall audio. */
    uint64_t written = pw_tap_written(&shared->tap);
    if (written && written < PW_TAP_SIZE / 2) CHECK(isfinite(shared->tap.samples[written - 1]));
}

void produce(void) {
    int64_t now = ACQUIRE(engine->shared->frame);
    read_output();
    read_reports();
    for (int i = below(below(20) ? 10 : 600); i > 0; i--) send_edit(now - 20 + below(200));
    if (!below(4)) send_transport(now - 20 + below(200));
}
