/* Reads the atom ports after a run, for properties and states that the plug-in has changed. */
#include "internal.h"

/* Events and properties have one shape: eight bytes, then an atom. They follow eight more. */
typedef struct {
    uint32_t key, context;
    lv2_atom atom;
} item;

/* The item after `previous`, or the first. NULL if no whole one is left in `parent`. */
static const item *next(const lv2_atom *parent, const item *previous) {
    const uint8_t *body = (const uint8_t *)(parent + 1);
    uint64_t at = 8;
    if (previous)
        at = (uint64_t)((const uint8_t *)(previous + 1) - body) +
             (((uint64_t)previous->atom.size + 7) & ~7ull);
    if (at + sizeof(item) > parent->size) return NULL;
    const item *found = (const item *)(body + at);
    return at + sizeof(item) + found->atom.size <= parent->size ? found : NULL;
}

static const lv2_atom *property_of(const lv2_atom *object, uint32_t key) {
    for (const item *each = next(object, NULL); each; each = next(object, each))
        if (each->key == key) return &each->atom;
    return NULL;
}

static bool is_object(const pw_lv2_urids *u, const lv2_atom *atom) {
    return atom && atom->size >= 8 && (atom->type == u->atom_Object || atom->type == u->atom_Blank);
}

static float number_in(const pw_lv2_urids *u, const lv2_atom *atom) {
    const void *body = atom + 1;
    if (atom->size >= 8 && atom->type == u->atom_Double) return (float)*(const double *)body;
    if (atom->size >= 8 && atom->type == u->atom_Long) return (float)*(const int64_t *)body;
    if (atom->size < 4) return NAN;
    if (atom->type == u->atom_Float) return *(const float *)body;
    bool whole = atom->type == u->atom_Int || atom->type == u->atom_Bool;
    return whole ? (float)*(const int32_t *)body : NAN;
}

static void take_property(pw_lv2_instance *self, uint32_t key, const lv2_atom *value) {
    if (value->type == self->urids.atom_Path) {
        if (pw_lv2_ring_write(&self->files, &key, sizeof key, value + 1, value->size))
            pw_lv2_notify(self, PW_LV2_NEW_FILE);
        return;
    }
    float plain = number_in(&self->urids, value);
    for (int32_t i = 0; key && isfinite(plain) && i < self->control_count; i++) {
        pw_lv2_control *control = &self->controls[i];
        if (control->property != key || control->port == plain) continue;
        pw_lv2_set_value(control, control->port = plain);
        control->announced = true;
    }
}

static void take_message(pw_lv2_instance *self, const lv2_atom *object) {
    const pw_lv2_urids *u = &self->urids;
    uint32_t kind = object[1].type;
    if (kind == u->state_StateChanged) {
        pw_lv2_notify(self, PW_LV2_NEW_STATE);
    } else if (kind == u->patch_Set) {
        const lv2_atom *key = property_of(object, u->patch_property);
        const lv2_atom *value = property_of(object, u->patch_value);
        if (key && value && key->type == u->atom_URID && key->size >= 4)
            take_property(self, *(const uint32_t *)(key + 1), value);
    } else if (kind == u->patch_Put) {
        const lv2_atom *body = property_of(object, u->patch_body);
        if (!is_object(u, body)) return;
        for (const item *each = next(body, NULL); each; each = next(body, each))
            take_property(self, each->key, &each->atom);
    }
}

void pw_lv2_read_atoms(pw_lv2_instance *self) {
    for (int32_t p = 0; p < self->atom_port_count; p++) {
        const pw_lv2_atom_port *port = &self->atom_ports[p];
        const lv2_atom *sequence = port->buffer;
        if (!port->output || sequence->type != self->urids.atom_Sequence ||
            sequence->size > port->capacity - sizeof(lv2_atom))
            continue;
        for (const item *event = next(sequence, NULL); event; event = next(sequence, event))
            if (is_object(&self->urids, &event->atom)) take_message(self, &event->atom);
    }
}
