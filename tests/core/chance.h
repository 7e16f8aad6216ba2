/* Seeded chance, checks, and memory with no slack, so that a sanitizer sees any step past it. */
#pragma once
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define NEW(type, count) ((type *)calloc((count), sizeof(type)))

extern _Thread_local uint64_t seed;

static inline void fail(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
    _Exit(1);
}

static inline int below(int limit) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (int)((seed >> 33) % (uint64_t)limit);
}

static inline double fraction(void) { return below(1001) / 1000.0; }
