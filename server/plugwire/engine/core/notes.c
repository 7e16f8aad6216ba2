/* Merges live notes and controllers with a slot's sequence, and reports what a take heard. */
#include "internal.h"

enum { NOBODY, PLAYER, SEQUENCE };

/* VST3's kIsLive. Playback has it too, lest a plug-in play it any other way. */
enum { LIVE = 1 };

/* How long a controller that does not spring back counts as held after it has moved. */
static const double HOLD_SECONDS = 0.3;

static int32_t source_of(pw_midi event) {
    return event.channel * PW_CHANNEL_SOURCES + event.number +
           (event.kind == PW_CONTROLLER ? PW_KEYS : 0);
}

/* For a key, that is a note's start. */
static pw_midi event_of(int32_t source, int64_t time, double value) {
    int32_t number = source % PW_CHANNEL_SOURCES;
    bool is_key = number < PW_KEYS;
    return (pw_midi){time, value, is_key ? PW_NOTE_ON : PW_CONTROLLER,
                     (uint8_t)(source / PW_CHANNEL_SOURCES),
                     (uint8_t)(is_key ? number : number - PW_KEYS)};
}

static void use(pw_slot *slot, int32_t source) {
    slot->in_use[source / 64] |= (uint64_t)1 << source % 64;
    slot->has_midi = true;
}

/* Steps through the sources that a slot has ever had to do with, which are few. */
static bool next_in_use(const pw_slot *slot, int32_t *source) {
    for (int32_t at = *source + 1; at < PW_SOURCES; at = (at | 63) + 1)
        if (slot->in_use[at / 64] >> at % 64) {
            *source = at + __builtin_ctzll(slot->in_use[at / 64] >> at % 64);
            return true;
        }
    return false;
}

static const pw_target *target_of(const pw_slot *slot, pw_midi event) {
    return &slot->sequence->targets[event.channel * PW_CONTROLLERS + event.number];
}

static bool is_held(const pw_piece *piece, pw_midi event) {
    const pw_source *source = &piece->slot->sources[source_of(event)];
    const pw_target *target = target_of(piece->slot, event);
    if (source->owner != PLAYER) return false;
    if (target->springs) return source->value != target->rest;
    return piece->frame + event.time - piece->position < source->held_until;
}

/* While the transport stands, an event's time counts on from its position all the same. */
static int32_t offset_of(const pw_piece *piece, pw_midi event) {
    return (int32_t)(event.time - piece->position);
}

static void report(const pw_piece *piece, uint32_t kind, pw_midi event) {
    pw_slot *slot = piece->slot;
    pw_ring *ring = &piece->engine->shared->reports;
    if (kind != PW_NOTES_CUT && pw_ring_space(ring) <= PW_REPORT_RESERVE) return;
    pw_message message = {event.time,    kind,        slot->id,  event.number,
                          event.channel, event.value, event.kind};
    pw_ring_write(ring, &message, 1);
    slot->take.reported = true;
}

static void record(const pw_piece *piece, uint32_t kind, pw_midi event) {
    if (piece->slot->take.open) report(piece, kind, event);
}

static bool send_note(const pw_piece *piece, pw_midi note) {
    pw_events *notes = &piece->slot->notes;
    pw_event event = {.offset = piece->offset + offset_of(piece, note), .flags = LIVE};
    event.type = note.kind;
    event.on.channel = note.channel;
    event.on.pitch = note.number;
    if (note.kind == PW_NOTE_ON) event.on.velocity = (float)note.value, event.on.id = -1;
    else event.off.velocity = (float)note.value, event.off.id = -1; /* pressure is laid out alike */
    /* Only releases get the last half of the list. */
    int32_t room = notes->capacity / (note.kind == PW_NOTE_OFF ? 1 : 2);
    if (!piece->slot->listens || notes->count >= room) return false;
    notes->events[notes->count++] = event;
    return true;
}

/* In a flood, it replaces the controller's last message, so that the final value arrives. */
static bool send_message(const pw_piece *piece, int32_t index, pw_midi event) {
    pw_slot *slot = piece->slot;
    int32_t at = slot->control_count, offset = piece->offset + offset_of(piece, event);
    if (at < slot->notes.capacity) slot->control_count++;
    else
        while (--at >= 0 && slot->controls[at].index != index) continue;
    if (at >= 0) slot->controls[at] = (pw_control){offset, index, event.value};
    return at >= 0;
}

/* Puts a command among the parameter's others of this block, so that a lane outranks it. */
static bool send_nudge(const pw_piece *piece, int32_t index, pw_midi event) {
    pw_engine *engine = piece->engine;
    pw_param *param = &piece->slot->params[index];
    if (engine->due_count == PW_PENDING) return false;
    pw_message nudge = {.time = piece->frame + offset_of(piece, event), .kind = PW_NUDGE};
    nudge.length = engine->fade_frames / 2;
    int32_t step = MIN((int32_t)(event.value * (param->steps + 1.0)), param->steps);
    nudge.value = param->steps ? (double)step / param->steps : event.value;
    int32_t before = 0, after = param->first_due;
    while (after && engine->due[after - 1].message.time <= nudge.time)
        before = after, after = (int32_t)engine->due[after - 1].order;
    engine->due[engine->due_count++] = (pw_command){nudge, (uint64_t)after};
    if (before) engine->due[before - 1].order = engine->due_count;
    else param->first_due = engine->due_count;
    pw_engage(piece->slot, index);
    return true;
}

/* A release that finds no room is left to the next block's chase, so no note hangs. */
static void release(const pw_piece *piece, pw_midi note) {
    pw_source *key = &piece->slot->sources[source_of(note)];
    note.kind = PW_NOTE_OFF;
    if (key->owner == PLAYER) record(piece, PW_PLAYED, note);
    bool sent = send_note(piece, note);
    if (!sent && key->owner != NOBODY) key->owner = SEQUENCE, piece->slot->must_chase = true;
    else key->owner = NOBODY;
}

/* Whoever strikes a key last has it, and only they can release it. */
static void strike(const pw_piece *piece, pw_midi note, uint8_t owner) {
    pw_source *key = &piece->slot->sources[source_of(note)];
    if (key->owner != NOBODY) release(piece, event_of(source_of(note), note.time, 0));
    if (key->owner != NOBODY || !send_note(piece, note)) return;
    key->owner = owner, key->value = note.value;
    if (owner == PLAYER) record(piece, PW_PLAYED, note);
}

static void move(const pw_piece *piece, pw_midi event, uint8_t owner) {
    pw_slot *slot = piece->slot;
    const pw_target *target = target_of(slot, event);
    if (target->index < 0) return;
    if (!(target->listed ? send_nudge : send_message)(piece, target->index, event)) {
        slot->must_chase = true;
        if (owner != PLAYER) return;
    }
    int64_t hold = offset_of(piece, event) + (int64_t)(HOLD_SECONDS * piece->engine->rate);
    slot->sources[source_of(event)] = (pw_source){event.value, piece->frame + hold, owner};
    if (owner == PLAYER) record(piece, PW_PLAYED, event);
}

static bool plays(const pw_piece *piece) {
    const pw_slot *slot = piece->slot;
    return piece->stretch->state != PW_STOPPED && slot->sequence->mode != PW_OFF &&
           !slot->take.replacing;
}

/* The latest of a source's events before that time, or NULL. */
static const pw_midi *latest(const pw_sequence *sequence, int32_t source, int64_t time) {
    int32_t first = sequence->firsts[source], low = first, high = sequence->firsts[source + 1];
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (sequence->events[sequence->by_source[middle]].time < time) low = middle + 1;
        else high = middle;
    }
    return low > first ? &sequence->events[sequence->by_source[low - 1]] : NULL;
}

static void chase_controller(const pw_piece *piece, pw_midi now, const pw_midi *last, bool jumped) {
    const pw_sequence *sequence = piece->slot->sequence;
    const pw_target *target = target_of(piece->slot, now);
    int32_t number = source_of(now);
    const pw_source *source = &piece->slot->sources[number];
    bool recorded = plays(piece) && sequence->firsts[number] < sequence->firsts[number + 1];
    bool taken = source->owner == SEQUENCE || (jumped && recorded && !is_held(piece, now));
    bool stays = !target->springs && piece->stretch->state == PW_STOPPED && jumped;
    now.value = last ? last->value : target->rest;
    if (!taken || stays || !target->chased || isnan(now.value)) return;
    if (source->owner == NOBODY ? last != NULL : source->value != now.value)
        move(piece, now, SEQUENCE);
}

/* Ends the notes that do not belong here, and brings controllers to their values here. */
static void chase(const pw_piece *piece, bool jumped) {
    pw_slot *slot = piece->slot;
    int64_t time = piece->position;
    for (int32_t number = -1; next_in_use(piece->slot, &number);) {
        pw_midi now = event_of(number, time, 0);
        const pw_midi *last = plays(piece) ? latest(slot->sequence, number, time) : NULL;
        if (now.kind == PW_CONTROLLER) chase_controller(piece, now, last, jumped);
        else if (slot->sources[number].owner == SEQUENCE && !(last && last->kind == PW_NOTE_ON))
            release(piece, now);
    }
}

/* At a stop, a lane must not keep a pedal down. The end of a take lifts the player's too. */
static void lift_pedals(const pw_piece *piece, bool ends_take) {
    pw_slot *slot = piece->slot;
    for (int32_t number = -1; next_in_use(piece->slot, &number);) {
        pw_midi event = event_of(number, piece->position, 0);
        if (event.kind != PW_CONTROLLER) continue;
        const pw_target *target = target_of(slot, event);
        if (!target->springs || target->index < 0) continue;
        event.value = target->rest;
        if (ends_take && is_held(piece, event)) move(piece, event, NOBODY);
        else if (slot->params[target->index].lane && piece->engine->declicks)
            send_nudge(piece, target->index, event);
    }
}

/* What the player holds, or has left somewhere, when a span begins is part of that span. */
static void carry(const pw_piece *piece) {
    for (int32_t number = -1; next_in_use(piece->slot, &number);) {
        const pw_source *source = &piece->slot->sources[number];
        if (source->owner != PLAYER) continue;
        pw_midi event = event_of(number, piece->position, source->value);
        const pw_target *target = event.kind == PW_NOTE_ON ? NULL : target_of(piece->slot, event);
        if (!target || (target->chased && !(target->springs && source->value == target->rest)))
            report(piece, PW_CARRIED, event);
    }
}

/* From here to the span's end, the sequence is silent and is written over. */
static void replace(const pw_piece *piece, int64_t time) {
    piece->slot->take.replacing = true;
    report(piece, PW_REPLACING, (pw_midi){.time = time});
    for (int32_t number = -1; next_in_use(piece->slot, &number);) {
        if (piece->slot->sources[number].owner != SEQUENCE) continue;
        pw_midi event = event_of(number, time, 0);
        if (event.kind == PW_NOTE_ON) {
            release(piece, event);
        } else if (target_of(piece->slot, event)->springs) {
            event.value = target_of(piece->slot, event)->rest;
            if (piece->slot->sources[number].value != event.value) move(piece, event, PLAYER);
        }
    }
}

static void perform(const pw_piece *piece, pw_midi event, uint8_t owner) {
    uint8_t holder = piece->slot->sources[source_of(event)].owner;
    if (event.kind == PW_NOTE_ON) {
        strike(piece, event, owner);
    } else if (event.kind == PW_NOTE_OFF) {
        /* Some plug-ins react to the end of a note that is not there, which no take could replay. */
        bool stray = holder == NOBODY && owner == PLAYER && !piece->slot->take.open;
        if (holder == owner || stray) release(piece, event);
    } else if (event.kind == PW_POLY_PRESSURE) {
        if (send_note(piece, event) && owner == PLAYER) record(piece, PW_PLAYED, event);
    } else if (owner == SEQUENCE && is_held(piece, event)) {
        record(piece, PW_OVERRULED, event);
    } else {
        move(piece, event, owner);
    }
}

/* Plays the sequence from one position up to another. */
static void play_back(const pw_piece *piece, int64_t start, int64_t end) {
    const pw_sequence *sequence = piece->slot->sequence;
    int32_t low = 0, high = plays(piece) ? sequence->count : 0, count = high;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (sequence->events[middle].time < start) low = middle + 1;
        else high = middle;
    }
    for (; low < count && sequence->events[low].time < end; low++)
        perform(piece, sequence->events[low], SEQUENCE);
}

/* On one sample, the sequence goes first. The first sample's has been played. */
static void merge(const pw_piece *piece) {
    pw_slot *slot = piece->slot;
    int64_t played = piece->position + 1;
    while (slot->first_due) {
        const pw_command *command = &piece->engine->due[slot->first_due - 1];
        const pw_message *live = &command->message;
        if (live->time >= piece->frame + piece->frames) break;
        slot->first_due = (int32_t)command->order;
        pw_midi event = {piece->position + live->time - piece->frame, live->value,
                         (uint8_t)live->extra, (uint8_t)live->length, (uint8_t)live->index};
        use(slot, source_of(event));
        play_back(piece, played, event.time + 1);
        played = event.time + 1;
        bool latches = slot->sequence->mode == PW_LATCH && event.kind == PW_NOTE_ON;
        if (latches && slot->take.open && !slot->take.replacing) replace(piece, event.time);
        perform(piece, event, PLAYER);
    }
    play_back(piece, played, piece->position + piece->frames);
}

static void cut(const pw_piece *piece, int64_t position) {
    pw_slot *slot = piece->slot;
    if (slot->take.reported) report(piece, PW_NOTES_CUT, (pw_midi){.time = position});
    slot->take = (pw_note_take){0};
    slot->must_chase = slot->jumped = true;
}

void pw_notes_render(const pw_piece *piece) {
    pw_slot *slot = piece->slot;
    int32_t mode = slot->sequence->mode, state = piece->stretch->state;
    if (!slot->has_midi) return;
    if (piece->breaks) cut(piece, piece->left_at);
    if (!piece->frames) return;
    if (slot->take.open && slot->take.mode != mode) cut(piece, piece->position);
    bool opens = !slot->take.open && piece->stretch->writing && mode >= PW_TOUCH;
    bool chases = slot->must_chase, jumped = slot->jumped;
    slot->must_chase = slot->jumped = false;
    if (opens) slot->take = (pw_note_take){.open = true, .mode = mode};
    if (chases && !slot->take.replacing) chase(piece, jumped);
    if (opens ? mode == PW_WRITE : chases && slot->take.replacing) replace(piece, piece->position);
    if (jumped && state == PW_STOPPED) lift_pedals(piece, slot->recorded);
    slot->recorded = state == PW_RECORDING;
    play_back(piece, piece->position, piece->position + 1);
    if (opens) carry(piece);
    merge(piece);
    if (slot->take.reported && piece->frame >= slot->take.next_progress) {
        slot->take.next_progress = piece->frame + (int64_t)piece->engine->rate / PW_PROGRESS_RATE;
        report(piece, PW_NOTES_PROGRESS, (pw_midi){.time = piece->position + piece->frames});
    }
}

bool pw_is_midi(const pw_message *command) {
    int32_t numbers = command->extra == PW_CONTROLLER ? PW_CONTROLLERS : PW_KEYS;
    return command->index >= 0 && command->index < numbers && command->length >= 0 &&
           command->length < PW_MIDI_CHANNELS;
}

void pw_set_sequence(const pw_sequence *sequence) {
    pw_slot *slot = sequence->slot;
    slot->sequence = sequence;
    slot->has_midi |= sequence->count > 0;
    for (int32_t source = 0; source < PW_SOURCES; source++) {
        pw_midi event = event_of(source, 0, 0);
        if (sequence->firsts[source] < sequence->firsts[source + 1] ||
            (event.kind == PW_CONTROLLER && target_of(slot, event)->springs))
            use(slot, source);
    }
    slot->must_chase = true;
}
