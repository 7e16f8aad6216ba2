/* Takes commands off the rings and deals each to its slot on its own frame. */
#include "internal.h"

static bool is_transport(const pw_message *message) { return message->kind < PW_BEGIN; }

static bool precedes(const pw_command *a, const pw_command *b) {
    if (a->message.time != b->message.time) return a->message.time < b->message.time;
    if (is_transport(&a->message) != is_transport(&b->message)) return is_transport(&a->message);
    return a->order < b->order;
}

static void heap_push(pw_engine *engine, pw_command command) {
    pw_command *heap = engine->pending;
    int32_t at = engine->pending_count++;
    for (; at > 0 && precedes(&command, &heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = command;
}

static pw_message heap_pop(pw_engine *engine) {
    pw_command *heap = engine->pending;
    pw_message first = heap[0].message;
    pw_command last = heap[--engine->pending_count];
    int32_t at = 0;
    for (int32_t child; (child = 2 * at + 1) < engine->pending_count; at = child) {
        if (child + 1 < engine->pending_count && precedes(&heap[child + 1], &heap[child])) child++;
        if (!precedes(&heap[child], &last)) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return first;
}

static void mute(pw_engine *engine, const pw_message *command) {
    pw_slot *slot = pw_find_slot(engine, command->slot);
    if (!command->slot) engine->muted = command->length;
    if (!slot) return;
    slot->muted = command->length;
    if (slot->level == 0) slot->level = (float)(-command->value / engine->fade_frames);
}

static void carry_out(pw_engine *engine, const pw_message *command) {
    pw_slot *slot = pw_find_slot(engine, command->slot);
    if (!slot) return;
    pw_param *param = &slot->params[command->index];
    if (command->kind == PW_LANE) {
        bool first = param->writing && (!param->lane || param->sketched);
        param->sketched = first && command->value;
        /* A value that stayed for want of a lane must not go on to overwrite this one. */
        param->releasing |= first && !param->sketched && param->live && !param->touched;
        param->lane = (const pw_lane *)(intptr_t)command->time;
        param->steps = command->length;
        param->cursor = -1;
        param->hold_until = param->lane ? param->hold_until : 0;
    } else if (command->kind == PW_RESEND) {
        param->sent = NAN;
    } else {
        const pw_stretch *now = pw_stretch_at(&engine->transport, engine->transport.latest);
        /* No value equals NaN, so the processor is sent whichever one wins. */
        param->sent = command->length ? NAN : command->value;
        pw_param_nudge(param, command->value, 0, now);
        publish(&slot->values[command->index], param->value);
    }
    pw_engage(slot, command->index);
}

void pw_take_local_commands(pw_engine *engine) {
    pw_message command;
    while (pw_ring_read(&engine->local, &command, 1)) {
        if (is_transport(&command)) pw_transport_command(engine, &command);
        else if (command.kind == PW_GRAPH) pw_graph_adopt(engine, (void *)(intptr_t)command.time);
        else if (command.kind == PW_INPUT) pw_input_adopt(engine, (void *)(intptr_t)command.time);
        else if (command.kind == PW_SEQUENCE) pw_set_sequence((void *)(intptr_t)command.time);
        else if (command.kind == PW_MUTE) mute(engine, &command);
        else carry_out(engine, &command);
    }
}

void pw_take_remote_commands(pw_engine *engine) {
    pw_message message;
    while (engine->pending_count < PW_PENDING &&
           pw_ring_read(&engine->shared->commands, &message, 1)) {
        message.time = MAX(message.time, engine->frame);
        heap_push(engine, (pw_command){message, engine->arrivals++});
    }
}

static void append(pw_engine *engine, const pw_message *command, int32_t *first, int32_t *last) {
    engine->due[engine->due_count++] = (pw_command){*command, 0};
    if (*first) engine->due[*last - 1].order = engine->due_count;
    else *first = engine->due_count;
    *last = engine->due_count;
}

static void deal(pw_engine *engine, const pw_message *command) {
    pw_slot *slot = pw_find_slot(engine, command->slot);
    if (!slot) return;
    if (command->kind == PW_NOTE) {
        slot->has_midi = true;
        if (pw_is_midi(command)) append(engine, command, &slot->first_due, &slot->last_due);
    } else if (command->index >= 0 && command->index < slot->param_count) {
        pw_param *param = &slot->params[command->index];
        append(engine, command, &param->first_due, &param->last_due);
        pw_engage(slot, command->index);
    }
}

/* From `offset` in the block on. Returns how many frames pass before the transport changes. */
int32_t pw_deal_commands(pw_engine *engine, int32_t offset, int32_t frames) {
    const pw_message *next = &engine->pending[0].message;
    while (engine->pending_count && is_transport(next) && next->time <= engine->frame) {
        /* Later commands wait too, so that they keep their order. */
        int32_t wait = pw_transport_wait(engine, next, offset);
        /* A loop of a few frames cuts every block short, so the place may never come. */
        if (wait && engine->transport.waited < 2 * engine->max_block) {
            frames = pw_transport_settle(engine, MIN(wait, frames));
            engine->transport.waited += frames;
            return frames;
        }
        engine->transport.waited = 0;
        pw_message command = heap_pop(engine);
        pw_transport_command(engine, &command);
    }
    frames = pw_transport_settle(engine, frames);
    while (engine->pending_count && next->time < engine->frame + frames) {
        if (is_transport(next)) return (int32_t)MAX(next->time - engine->frame, 0);
        pw_message command = heap_pop(engine);
        command.time = MAX(command.time, engine->frame);
        deal(engine, &command);
    }
    return frames;
}
