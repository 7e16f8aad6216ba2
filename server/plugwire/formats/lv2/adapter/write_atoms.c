/* Fills the atom ports before a run: the time, property changes and MIDI. */
#include "internal.h"

/* An object's body, with room for the largest that the host sends. */
typedef struct {
    uint32_t id, type;
    struct {
        uint32_t key, context;
        lv2_atom atom;
        union {
            int32_t int32;
            int64_t int64;
            float float32;
            double float64;
        };
    } properties[8];
} object;

static bool append(pw_lv2_atom_port *port, int64_t frame, lv2_atom atom, const void *body) {
    uint64_t size = sizeof frame + sizeof atom + (((uint64_t)atom.size + 7) & ~7ull);
    if (sizeof(lv2_atom) + port->buffer->size + size > port->capacity) return false;
    uint8_t *end = (uint8_t *)(port->buffer + 1) + port->buffer->size;
    memset(end + size - 8, 0, 8);
    memcpy(end, &frame, sizeof frame);
    memcpy(end + sizeof frame, &atom, sizeof atom);
    memcpy(end + sizeof frame + sizeof atom, body, atom.size);
    port->buffer->size += (uint32_t)size;
    return true;
}

static bool append_object(const pw_lv2_urids *urids, pw_lv2_atom_port *port, const object *body,
                          uint32_t count) {
    uint32_t size = offsetof(object, properties) + count * sizeof body->properties[0];
    return append(port, 0, (lv2_atom){size, urids->atom_Object}, body);
}

static void append_time(const pw_lv2_urids *u, pw_lv2_atom_port *port, const pw_context *now) {
    /* LV2 counts the meter's beats, not quarter notes. */
    double per_quarter = now->denominator / 4.0, beat = now->quarter_notes * per_quarter;
    int64_t bar = (int64_t)floor(beat / now->numerator);
    lv2_atom real = {4, u->atom_Float}, wide = {8, u->atom_Long};
    object position = {
        0,
        u->time_Position,
        {{u->time_frame, 0, wide, {.int64 = now->position}},
         {u->time_speed, 0, real, {.float32 = now->state & PW_CONTEXT_PLAYING ? 1 : 0}},
         {u->time_bar, 0, wide, {.int64 = bar}},
         {u->time_barBeat, 0, real, {.float32 = (float)(beat - (double)bar * now->numerator)}},
         {u->time_beat, 0, {8, u->atom_Double}, {.float64 = beat}},
         {u->time_beatUnit, 0, {4, u->atom_Int}, {.int32 = now->denominator}},
         {u->time_beatsPerBar, 0, real, {.float32 = (float)now->numerator}},
         {u->time_beatsPerMinute, 0, real, {.float32 = (float)(now->tempo * per_quarter)}}}};
    append_object(u, port, &position, 8);
}

static bool append_set(const pw_lv2_urids *u, pw_lv2_atom_port *port,
                       const pw_lv2_control *control) {
    object set = {0,
                  u->patch_Set,
                  {{u->patch_property, 0, {4, u->atom_URID}, {.int32 = (int32_t)control->property}},
                   {u->patch_value, 0, {4, control->type}, {.int64 = 0}}}};
    double plain = control->port, whole = floor(MIN(MAX(plain, -9e18), 9e18) + 0.5);
    if (control->type == u->atom_Double || control->type == u->atom_Long)
        set.properties[1].atom.size = 8;
    if (control->type == u->atom_Float) set.properties[1].float32 = control->port;
    else if (control->type == u->atom_Double) set.properties[1].float64 = plain;
    else if (control->type == u->atom_Long) set.properties[1].int64 = (int64_t)whole;
    else set.properties[1].int32 = (int32_t)MIN(MAX(whole, INT32_MIN), INT32_MAX);
    return append_object(u, port, &set, 2);
}

static void append_patches(pw_lv2_instance *self, pw_lv2_atom_port *port) {
    if (self->message) append(port, 0, *self->message, self->message + 1);
    for (int32_t i = 0; i < self->control_count; i++) {
        pw_lv2_control *control = &self->controls[i];
        if (control->changed) control->changed = !append_set(&self->urids, port, control);
    }
}

/* Returns whether the time is other than the plug-in would work out for itself. */
static bool follow_time(pw_lv2_instance *self, const pw_context *now, int32_t frames) {
    bool playing = now->state & PW_CONTEXT_PLAYING;
    bool expected = self->knows_time && playing == self->playing &&
                    now->position == self->next_position && now->tempo == self->tempo &&
                    now->numerator == self->numerator && now->denominator == self->denominator;
    self->knows_time = true;
    self->playing = playing;
    self->next_position = now->position + (playing ? frames : 0);
    self->tempo_port = (float)(self->tempo = now->tempo);
    self->numerator = now->numerator;
    self->denominator = now->denominator;
    return !expected;
}

void pw_lv2_write_atoms(pw_lv2_instance *self, const pw_context *context, int32_t frames) {
    const pw_lv2_urids *urids = &self->urids;
    if (!context) self->knows_time = false;
    bool tell_time = context && follow_time(self, context, frames);
    for (int32_t p = 0; p < self->atom_port_count; p++) {
        pw_lv2_atom_port *port = &self->atom_ports[p];
        port->buffer[1] = (lv2_atom){0, 0};
        if (port->output) {
            port->buffer[0] = (lv2_atom){port->capacity - sizeof(lv2_atom), urids->atom_Chunk};
            continue;
        }
        port->buffer[0] = (lv2_atom){sizeof(lv2_atom), urids->atom_Sequence};
        if (tell_time && port->takes_time) append_time(urids, port, context);
        if (port->takes_patches) append_patches(self, port);
        for (int32_t i = 0; context && port->takes_midi && i < self->midi_count; i++) {
            const pw_lv2_midi *midi = &self->midi[i];
            append(port, MIN(midi->offset, frames - 1),
                   (lv2_atom){midi->size, urids->midi_MidiEvent}, midi->bytes);
        }
    }
    self->message = NULL;
}
