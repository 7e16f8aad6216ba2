/* All of the core that differs by operating system or processor: the clock, the floating-point
 * mode, threads and their priority, and the note of which thread crashed. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <execinfo.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "internal.h"

/* The audio thread calls this first part, so it must not allocate, lock, log or do I/O. */

#ifdef __APPLE__
#define SERVER_CLOCK CLOCK_UPTIME_RAW /* what Python's time.monotonic reads */
#else
#define SERVER_CLOCK CLOCK_MONOTONIC
#endif

double pw_seconds_now(void) {
    struct timespec now;
    clock_gettime(SERVER_CLOCK, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void pw_sleep(long nanoseconds) { nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL); }

int32_t pw_thread_id(void) {
#ifdef __linux__
    return gettid();
#else
    return 1;
#endif
}

uintptr_t pw_thread_handle(void) { return (uintptr_t)pthread_self(); }

#if defined(__SSE__)
#include <xmmintrin.h>
static uint64_t float_mode(void) { return _mm_getcsr(); }
void pw_set_float_mode(uint64_t mode) { _mm_setcsr((unsigned)mode); }
static const uint64_t FLUSH_DENORMALS = 0x8040;
#elif defined(__aarch64__)
static uint64_t float_mode(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
void pw_set_float_mode(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode)); }
static const uint64_t FLUSH_DENORMALS = 1 << 24;
#else
#error "Plugwire runs on x86-64 and arm64"
#endif

uint64_t pw_flush_denormals(void) {
    uint64_t mode = float_mode();
    pw_set_float_mode(mode | FLUSH_DENORMALS);
    return mode;
}

/* The rest is for the main thread, and for a thread that has crashed. */

enum { AUDIO_PRIORITY = 40, STACK_DEPTH = 32 };

static pw_shared *watched;
static const uintptr_t *audio_thread;
static struct sigaction earlier[NSIG];
static pid_t process;
static pthread_t main_thread;

int pw_ask_for_realtime(const pw_engine *engine) {
    pthread_t thread = (pthread_t)ACQUIRE(engine->audio_thread);
    struct sched_param wanted;
    int policy, error = pthread_getschedparam(thread, &policy, &wanted);
#ifdef __linux__
    policy &= ~SCHED_RESET_ON_FORK;
#endif
    if (error || policy == SCHED_FIFO || policy == SCHED_RR) return error;
    wanted.sched_priority = AUDIO_PRIORITY;
    return pthread_setschedparam(thread, SCHED_FIFO, &wanted);
}

static void step_down(int signal_number) {
    (void)signal_number;
#ifdef __linux__
    if (watched)
        sched_setscheduler((pid_t)watched->audio_thread_id, SCHED_OTHER | SCHED_RESET_ON_FORK,
                           &(struct sched_param){0});
#endif
}

void pw_step_down_when_overrun(void) {
    sigaction(SIGXCPU, &(struct sigaction){.sa_handler = step_down, .sa_flags = SA_RESTART}, NULL);
}

void pw_hurry(bool on) {
#ifdef __linux__
    /* Threads that a plug-in starts meanwhile do not inherit it. */
    sched_setscheduler(0, (on ? SCHED_FIFO : SCHED_OTHER) | SCHED_RESET_ON_FORK,
                       &(struct sched_param){.sched_priority = on});
#else
    (void)on;
#endif
}

/* Only the first counts, since one crash often brings on another. */
static bool note_thread(bool from_outside) {
    pthread_t self = pthread_self();
    uint32_t thread = PW_OTHER_THREAD;
    if (getpid() != process || ACQUIRE(watched->crashed_thread)) return false;
    if (from_outside) thread = PW_OUTSIDE;
    else if (pthread_equal(self, main_thread)) thread = PW_MAIN_THREAD;
    else if ((uintptr_t)self == *audio_thread) thread = PW_AUDIO_THREAD;
    RELEASE(watched->crashed_thread, thread);
    return thread == PW_OTHER_THREAD;
}

/* Neither call is safe in a signal handler, so an alarm ends the process if they block. */
static void note_modules(void) {
    void *stack[STACK_DEPTH];
    char *text = watched->crashed_modules;
    size_t used = 0;
    alarm(1);
    for (int i = 0, depth = backtrace(stack, STACK_DEPTH); i < depth; i++) {
        Dl_info found;
        if (!dladdr(stack[i], &found) || !found.dli_fname) continue;
        size_t length = strlen(found.dli_fname);
        if (used + length + 1 >= sizeof watched->crashed_modules) break;
        memcpy(text + used, found.dli_fname, length);
        used += length;
        text[used++] = '\n';
    }
}

static void note_crash(int signal_number, siginfo_t *info, void *context) {
    (void)context;
    if (note_thread(info->si_code == SI_USER && info->si_pid != process)) note_modules();
    sigaction(signal_number, &earlier[signal_number], NULL);
    raise(signal_number);
}

static void note_exit(void) {
    if (watched && note_thread(false)) note_modules();
}

/* The engine must stay allocated until this has been called again with NULL. */
void pw_note_crashes(pw_engine *engine) {
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
    struct sigaction action = {.sa_sigaction = note_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        if (engine) sigaction(fatal[i], &action, &earlier[fatal[i]]);
        else sigaction(fatal[i], &earlier[fatal[i]], NULL);
    watched = engine ? engine->shared : NULL;
    if (!engine) return;
    void *unused;
    backtrace(&unused, 1); /* its first call loads a library */
    audio_thread = &engine->audio_thread;
    main_thread = pthread_self();
    process = getpid();
    atexit(note_exit);
}
