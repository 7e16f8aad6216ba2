/* The worker, and how the other threads take turns with the audio thread, which never waits. */
#include "internal.h"

enum { SUCCESS = 0, UNKNOWN_ERROR = 1, NO_SPACE = 2 };
enum { HOLD_MICROSECONDS = 50, WORKER_MICROSECONDS = 2000, WATCH_MICROSECONDS = 20000 };
/* Work may bring on more work, for ever. What is left waits for the next block. */
enum { MOST_MESSAGES = 1024, MOST_ROUNDS = 8 };

int pw_lv2_schedule(pw_lv2_instance *self, uint32_t size, const void *data) {
    if (size && !data) return UNKNOWN_ERROR;
    return pw_lv2_ring_write(&self->requests, NULL, 0, data, size) ? SUCCESS : NO_SPACE;
}

static int respond(void *instance, uint32_t size, const void *data) {
    pw_lv2_instance *self = instance;
    if (size && !data) return UNKNOWN_ERROR;
    return pw_lv2_ring_write(&self->responses, NULL, 0, data, size) ? SUCCESS : NO_SPACE;
}

static bool work(pw_lv2_instance *self) {
    int32_t done = 0, size;
    for (; done < MOST_MESSAGES && (size = pw_lv2_ring_read(&self->requests)) >= 0; done++)
        if (self->worker && self->worker->work)
            self->worker->work(self->handle, respond, self, size, self->requests.message);
    return done;
}

void pw_lv2_deliver_responses(pw_lv2_instance *self) {
    int32_t size;
    for (int i = 0; i < MOST_MESSAGES && (size = pw_lv2_ring_read(&self->responses)) >= 0; i++)
        if (self->worker && self->worker->work_response)
            self->worker->work_response(self->handle, size, self->responses.message);
}

void pw_lv2_finish_work(pw_lv2_instance *self) {
    pw_lv2_deliver_responses(self);
    for (int round = 0; round < MOST_ROUNDS && work(self); round++) pw_lv2_deliver_responses(self);
}

void pw_lv2_serve(pw_lv2_instance *self, int (*sleep)(uint32_t)) {
    /* It polls, since waking a thread would be a system call on the audio thread. */
    uint32_t pause = WATCH_MICROSECONDS;
    do {
        if (CLAIM(self->working)) {
            if (self->worker) pause = WORKER_MICROSECONDS;
            work(self);
            RELEASE(self->working, false);
        }
        sleep(pause);
    } while (!ACQUIRE(self->notices));
}

void pw_lv2_hold(pw_lv2_instance *self, int (*sleep)(uint32_t)) {
    while (!CLAIM(self->working)) sleep(HOLD_MICROSECONDS);
    while (!CLAIM(self->running)) sleep(HOLD_MICROSECONDS);
}

void pw_lv2_release(pw_lv2_instance *self) {
    RELEASE(self->running, false);
    RELEASE(self->working, false);
}

void pw_lv2_notify(pw_lv2_instance *self, uint32_t notices) {
    __atomic_fetch_or(&self->notices, notices, __ATOMIC_RELEASE);
}

uint32_t pw_lv2_take_notices(pw_lv2_instance *self) {
    return __atomic_exchange_n(&self->notices, 0, __ATOMIC_ACQUIRE);
}
