/* The audio thread's priority, and a last word on which thread crashed. */
#include <pthread.h>
#include <sched.h>
#include <signal.h>

#include "internal.h"

enum { AUDIO_PRIORITY = 40 };

static pw_engine *watched;
static pthread_t main_thread;

int pw_ask_for_realtime(const pw_engine *engine) {
    pthread_t thread = (pthread_t)ACQUIRE(engine->audio_thread);
    struct sched_param wanted;
    int policy, error = pthread_getschedparam(thread, &policy, &wanted);
    if (error || policy == SCHED_FIFO || policy == SCHED_RR) return error;
    wanted.sched_priority = AUDIO_PRIORITY;
    return pthread_setschedparam(thread, SCHED_FIFO, &wanted);
}

static void note_crash(int signal_number) {
    pthread_t self = pthread_self();
    uint32_t thread = PW_OTHER_THREAD;
    if (pthread_equal(self, main_thread)) thread = PW_MAIN_THREAD;
    else if ((uintptr_t)self == watched->audio_thread) thread = PW_AUDIO_THREAD;
    RELEASE(watched->shared->crashed_thread, thread);
    raise(signal_number);
}

void pw_note_crashes(pw_engine *engine) {
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
    struct sigaction action = {.sa_handler = note_crash, .sa_flags = SA_RESETHAND};
    watched = engine;
    main_thread = pthread_self();
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) sigaction(fatal[i], &action, NULL);
}
