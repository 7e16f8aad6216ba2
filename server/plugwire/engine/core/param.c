/* Merges live edits and lane playback into one curve, and reports what a take wrote. */
#include "internal.h"

/* However full the pool, each queue can say where its change starts and where it ends. */
enum { FEWEST_POINTS = 2 };

/* A step of this share of a range is too small to click, and larger than what thinning leaves. */
static const double INAUDIBLE_STEP = 1.0 / 512;

static bool has_lane(const pw_param *param) { return param->lane && param->mode != PW_OFF; }

static bool may_write(const pw_param *param, const pw_piece *piece) {
    return piece->stretch->writing && param->mode >= PW_TOUCH;
}

static int64_t position_of(const pw_piece *piece, int32_t offset) {
    return pw_position_at(piece->stretch, piece->frame + offset - piece->delay);
}

static bool report(const pw_piece *piece, const pw_param *param, uint32_t kind, int64_t position) {
    pw_ring *ring = &piece->engine->shared->reports;
    if (kind != PW_CUT && pw_ring_space(ring) <= PW_REPORT_RESERVE) return false;
    pw_message message = {
        .time = position,
        .kind = kind,
        .slot = piece->slot->id,
        .index = (int32_t)(param - piece->slot->params),
        .length = MAX(param->glide_left, 1),
        .value = param->glide_left ? param->target : param->value,
        .extra = param->value,
    };
    return pw_ring_write(ring, &message, 1);
}

static void report_take(const pw_piece *piece, pw_param *param, int64_t position) {
    if (!param->live || !may_write(param, piece)) {
        if (param->writing) report(piece, param, PW_CUT, position);
        param->writing = false;
    } else if ((param->unreported || !param->writing) && report(piece, param, PW_WROTE, position)) {
        param->writing = true;
        param->unreported = false;
    }
}

static void go_live(pw_param *param) {
    if (param->returning) param->glide_left = 0;
    param->live = param->unreported = true;
    param->returning = param->releasing = false;
    param->hold_until = 0;
}

/* With no lane to go back to, a glide is left to finish. */
static void let_go(pw_param *param) {
    if (has_lane(param)) param->glide_left = 0;
    param->live = param->returning = param->releasing = false;
    param->hold_until = 0;
}

/* Starts a glide if a locate, a loop or a new lane has left the value away from its lane.
 * The glide ends before the next jump that is written there, so that one stays exact. */
static bool glide_to_lane(const pw_piece *piece, pw_param *param, int32_t offset) {
    pw_engine *engine = piece->engine;
    if (!engine->declicks || param->steps || !has_lane(param)) return false;
    int64_t position = position_of(piece, offset);
    if (fabs(param->value - pw_lane_value(param, position)) <= INAUDIBLE_STEP) return false;
    int32_t frames = engine->fade_frames;
    if (piece->stretch->state != PW_STOPPED) {
        if (fabs(param->value - pw_lane_value(param, position - 1)) <= INAUDIBLE_STEP) return false;
        frames = pw_lane_until_jump(param, position, frames, INAUDIBLE_STEP);
    }
    param->glide_left = frames;
    param->target = pw_lane_value(param, position_of(piece, offset + frames - 1));
    RELEASE(engine->shared->glide_end, piece->frame + offset + frames);
    return frames > 0;
}

/* A typed value has stayed until the lane's next point. A take writes its way back. */
static void end_hold(const pw_piece *piece, pw_param *param, int32_t offset) {
    param->hold_until = 0;
    if (glide_to_lane(piece, param, offset)) param->returning = param->unreported = true;
    else let_go(param);
}

static void release(const pw_piece *piece, pw_param *param, int64_t position) {
    param->releasing = false;
    bool latches = param->mode != PW_TOUCH || !has_lane(param) || param->sketched;
    if (latches && may_write(param, piece)) return;
    if (!has_lane(param)) {
        let_go(param);
    } else if (piece->stretch->state == PW_STOPPED) {
        return;
    } else if (param->release_length == 0) {
        int64_t next = pw_lane_seek(param, position) + 1;
        param->hold_until = next < param->lane->count ? param->lane->times[next] : 0;
    } else if (param->steps) {
        let_go(param);
    } else {
        param->glide_left = param->release_length;
        param->target = pw_lane_value(param, position + param->glide_left - 1);
        param->returning = param->unreported = true;
    }
}

/* A hand on the control, a running take and a playing lane all outrank a preset. */
void pw_param_nudge(pw_param *param, double value, int32_t glide, const pw_stretch *now) {
    if (param->touched || param->writing) return;
    let_go(param);
    if (has_lane(param) && now->state != PW_STOPPED) return;
    param->live = has_lane(param);
    param->target = value;
    param->glide_left = param->steps ? 0 : glide;
    if (!param->glide_left) param->value = value;
}

static void obey(const pw_piece *piece, pw_param *param, const pw_message *command) {
    switch (command->kind) {
    case PW_BEGIN:
        go_live(param);
        param->touched = true;
        break;
    case PW_SET:
        go_live(param);
        param->target = command->value;
        param->glide_left = param->steps ? 1 : MAX(command->length, 1);
        param->releasing = !param->touched; /* alone, it is a whole gesture */
        param->release_length = (int32_t)command->extra;
        if (param->picks_program && piece->engine->declicks)
            RELEASE(param->withheld,
                    command->value != param->sent && piece->frame < piece->slot->sounds_until);
        break;
    case PW_NUDGE:
        pw_param_nudge(param, command->value, command->length, piece->stretch);
        break;
    case PW_END:
        param->touched = false;
        param->releasing = param->live;
        param->release_length = command->length;
        break;
    case PW_FOLLOW:
        param->touched = false;
        let_go(param);
        break;
    case PW_MODE:
        param->mode = command->length;
        param->releasing = param->live && !param->touched;
        break;
    }
}

static void draw_glide(pw_pen *pen, pw_param *param, int32_t frames) {
    frames = MIN(frames, param->glide_left);
    double slope = (param->target - param->value) / param->glide_left;
    param->glide_left -= frames;
    double last = param->glide_left ? param->value + slope * frames : param->target;
    pw_draw(pen, frames, frames > 1 ? param->value + slope : last, last);
    if (!param->glide_left && param->returning) let_go(param);
}

static void draw_lane(pw_pen *pen, pw_param *param, int64_t position, int32_t frames) {
    const pw_lane *lane = param->lane;
    double first = pw_lane_value(param, position);
    int64_t next = param->cursor + 1;
    if (next < lane->count) {
        /* A corner belongs to the line that arrives at it; a jump's sample does not. */
        int64_t time = lane->times[next];
        bool jump = param->steps || (next + 1 < lane->count && lane->times[next + 1] == time);
        frames = (int32_t)MIN(frames, time - position + !jump);
    }
    pw_draw(pen, frames, first, pw_lane_value(param, position + frames - 1));
}

static void draw_until(const pw_piece *piece, pw_pen *pen, pw_param *param, int32_t end) {
    bool playing = piece->stretch->state != PW_STOPPED;
    while (pen->next < end) {
        int64_t position = piece->position + (playing ? pen->next : 0);
        int32_t frames = end - pen->next;
        if (param->live || param->writing) {
            if (param->releasing && !param->glide_left) release(piece, param, position);
            if (param->hold_until && playing) {
                if (position >= param->hold_until) end_hold(piece, param, pen->next);
                else frames = (int32_t)MIN(frames, param->hold_until - position);
            }
            report_take(piece, param, position);
        }
        if (param->glide_left || (!param->live && glide_to_lane(piece, param, pen->next))) {
            draw_glide(pen, param, frames);
        } else if (!param->live && has_lane(param) && playing) {
            draw_lane(pen, param, position, frames);
        } else {
            if (!param->live && has_lane(param)) param->value = pw_lane_value(param, position);
            pw_draw(pen, frames, param->value, param->value);
        }
        param->value = pen->value;
    }
}

/* The slot's time has jumped, stopped or changed its purpose. */
static void enter(const pw_piece *piece, pw_param *param) {
    bool was_writing = param->writing;
    if (was_writing) report(piece, param, PW_CUT, piece->left_at);
    param->writing = param->sketched = false;
    if (param->touched) return;
    if (may_write(param, piece) &&
        (param->mode == PW_WRITE ? param->live : param->mode == PW_LATCH && was_writing)) {
        go_live(param);
    } else if (piece->stretch->jumped || (piece->stretch->writing && !was_writing)) {
        let_go(param);
        if (has_lane(param) && !glide_to_lane(piece, param, 0))
            param->value = pw_lane_value(param, piece->position);
    } else if (was_writing && param->live && !param->returning) {
        param->releasing = true;
        param->release_length = piece->engine->return_frames;
    }
}

static void draw(const pw_piece *piece, pw_pen *pen, pw_param *param) {
    if (piece->breaks) enter(piece, param);
    if (!piece->frames) return;
    if (param->mode == PW_WRITE && !param->live && piece->stretch->writing) go_live(param);
    while (param->first_due) {
        const pw_command *command = &piece->engine->due[param->first_due - 1];
        int64_t offset = command->message.time - piece->frame;
        if (offset >= piece->frames) break;
        draw_until(piece, pen, param, (int32_t)offset);
        obey(piece, param, &command->message);
        param->first_due = (int32_t)command->order;
    }
    draw_until(piece, pen, param, piece->frames);
    pen->origin += piece->frames, pen->last_point -= piece->frames, pen->next = 0;
}

void pw_engage(pw_slot *slot, int32_t index) {
    if (slot->params[index].engaged) return;
    slot->params[index].engaged = true;
    slot->engaged[slot->engaged_count++] = index;
}

static bool is_idle(const pw_param *param) {
    return !has_lane(param) && !param->live && !param->glide_left && !param->writing &&
           !param->first_due && param->mode != PW_WRITE && param->value == param->sent;
}

/* With no store, as when no plug-in runs, the curves move on and the processor is told later. */
void pw_params_render(const pw_run *run, pw_queue_store *store, bool point_at_zero) {
    const pw_piece *piece = &run->pieces[run->count - 1];
    pw_slot *slot = piece->slot;
    int32_t used = 0, kept = 0;
    bool tell_progress = piece->stretch->writing && piece->frame >= slot->next_progress;
    if (tell_progress)
        slot->next_progress = piece->frame + (int64_t)piece->engine->rate / PW_PROGRESS_RATE;
    if (store) store->changes.count = 0;
    for (int32_t i = 0; i < slot->engaged_count; i++) {
        int32_t index = slot->engaged[i];
        pw_param *param = &slot->params[index];
        if (param->withheld && slot->level <= 0) RELEASE(param->withheld, false);
        pw_pen pen = {NULL, 0, 0, -1, param->sent, param->sent, point_at_zero, param->steps > 0};
        if (param == slot->bypass) {
            pen.queue = &slot->switches, pen.origin = run->whole.offset;
        } else if (store) {
            pen.queue = &store->changes.queues[store->changes.count];
            pen.queue->id = param->id;
            pen.queue->count = 0;
            pen.queue->points = store->pool + used;
            pen.queue->capacity =
                store->pool_size - used - FEWEST_POINTS * (slot->engaged_count - 1 - i);
        }
        for (int32_t p = 0; p < run->count; p++) draw(&run->pieces[p], &pen, param);
        if (param == slot->bypass) {
            param->sent = pen.value;
        } else if (store && !param->withheld) {
            used += pen.queue->count;
            store->changes.count += pen.queue->count > 0;
            param->sent = pen.value;
            if (pen.queue->count) param->sent_in = piece->engine->frame;
        }
        if (tell_progress && param->writing)
            report(piece, param, PW_PROGRESS, position_of(piece, piece->frames));
        publish(&slot->values[index], param->value);
        if (is_idle(param)) param->engaged = false;
        else slot->engaged[kept++] = index;
    }
    slot->engaged_count = kept;
}

void pw_slot_init(pw_slot *slot) {
    slot->stretch = -1;
    slot->switches = (pw_queue){.capacity = PW_SWITCH_POINTS, .points = slot->switch_points};
    slot->bypassed = slot->bypass && slot->bypass->value;
    slot->wet = !slot->bypassed;
    slot->level = 1;
    for (int32_t i = 0; i < slot->param_count; i++) {
        slot->params[i].sent_in = -1;
        if (!is_idle(&slot->params[i])) pw_engage(slot, i);
    }
}
