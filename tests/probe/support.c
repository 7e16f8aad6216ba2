/* Small helpers: ASCII to and from UTF-16, interface IDs and deliberate faults. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "probe.h"

void widen(char16_t *out, int capacity, const char *text) {
    int length = 0;
    for (; length < capacity - 1 && text[length]; length++) out[length] = text[length];
    out[length] = 0;
}

void narrow(char out[TEXT_SIZE], const char16_t *text) {
    int length = 0;
    for (; length < TEXT_SIZE - 1 && text[length]; length++)
        out[length] = text[length] < 128 ? (char)text[length] : '?';
    out[length] = 0;
}

bool same_id(const uint8_t *one, const uint8_t *other) { return memcmp(one, other, 16) == 0; }

void *query(void *object, const uint8_t *iid) {
    void *found = NULL;
    return object && CALL((Unknown *)object, query, iid, &found) == OK ? found : NULL;
}

static void *fall_over(void *unused) {
    raise(SIGSEGV);
    abort();
    return unused;
}

void crash(void) {
    const char *how = getenv("PROBE_CRASH");
    pthread_t thread;
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}); /* leave no core file behind */
    if (how && !strcmp(how, "exit")) exit(0);
    if (how && !strcmp(how, "thread") && !pthread_create(&thread, NULL, fall_over, NULL)) hang();
    fall_over(NULL);
    abort();
}

void hang(void) {
    for (;;) pause();
}
