/* Notes and controllers as MIDI messages, which wait in order for the next run. */
#include "internal.h"

enum { NOTE_OFF = 0x80, NOTE_ON = 0x90, KEY_PRESSURE = 0xA0, CONTROLLER = 0xB0 };
enum { CHANNEL_PRESSURE = 0xD0, BEND = 0xE0 };
/* VST3's numbers for those two, as controllers. */
enum { PRESSURE_NUMBER = 128, BEND_NUMBER = 129 };

static int scaled(double value, int most) {
    return value > 0 ? (int)(MIN(value, 1) * most + 0.5) : 0;
}

static void add(pw_lv2_instance *self, int32_t offset, int status, int channel, int first,
                int second) {
    if (self->midi_count == PW_LV2_MOST_MIDI) return;
    int32_t place = self->midi_count++;
    for (; place && self->midi[place - 1].offset > offset; place--)
        self->midi[place] = self->midi[place - 1];
    self->midi[place] = (pw_lv2_midi){offset,
                                      status == CHANNEL_PRESSURE ? 2 : 3,
                                      {status | (channel & 15), first & 127, second & 127}};
}

void pw_lv2_add_controller(pw_lv2_instance *self, uint32_t id, pw_point point) {
    int channel = id >> 8 & 15, number = id & 255;
    int narrow = scaled(point.value, 127), wide = scaled(point.value, 16383);
    if (number == BEND_NUMBER) add(self, point.offset, BEND, channel, wide, wide >> 7);
    else if (number == PRESSURE_NUMBER)
        add(self, point.offset, CHANNEL_PRESSURE, channel, narrow, 0);
    else add(self, point.offset, CONTROLLER, channel, number, narrow);
}

void pw_lv2_add_notes(pw_lv2_instance *self, const pw_events *notes) {
    for (int32_t i = 0; i < notes->count; i++) {
        const pw_event *note = &notes->events[i];
        if (note->type == PW_NOTE_ON)
            add(self, note->offset, NOTE_ON, note->on.channel, note->on.pitch,
                MAX(scaled(note->on.velocity, 127), 1));
        else if (note->type == PW_NOTE_OFF)
            add(self, note->offset, NOTE_OFF, note->off.channel, note->off.pitch,
                scaled(note->off.velocity, 127));
        else if (note->type == PW_POLY_PRESSURE)
            add(self, note->offset, KEY_PRESSURE, note->pressure.channel, note->pressure.pitch,
                scaled(note->pressure.amount, 127));
    }
}
