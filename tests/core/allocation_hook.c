/* Preloaded, it counts the allocator calls of the thread that runs the core's virtual clock. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void __libc_free(void *);

/* Set on the audio thread alone. It lies in the file that the test reads. */
static __thread __attribute__((tls_model("initial-exec"))) struct {
    uint64_t sleeps, calls;
} *counts;

static void count(void) {
    if (counts) counts->calls++;
}

int nanosleep(const struct timespec *wanted, struct timespec *left) {
    Dl_info caller;
    if (!counts && dladdr(__builtin_return_address(0), &caller) &&
        strstr(caller.dli_fname, "/plugwire/_core.")) {
        int file = open(getenv("ALLOCATION_COUNTS"), O_RDWR);
        counts = mmap(NULL, sizeof *counts, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
        close(file);
    }
    if (counts) counts->sleeps++;
    int error = clock_nanosleep(CLOCK_MONOTONIC, 0, wanted, left);
    return error ? (errno = error, -1) : 0;
}

void *malloc(size_t size) { return count(), __libc_malloc(size); }
void *calloc(size_t items, size_t size) { return count(), __libc_calloc(items, size); }
void *realloc(void *block, size_t size) { return count(), __libc_realloc(block, size); }
void *memalign(size_t alignment, size_t size) { return count(), __libc_memalign(alignment, size); }
void *aligned_alloc(size_t alignment, size_t size) { return memalign(alignment, size); }
void free(void *block) { count(), __libc_free(block); }

int posix_memalign(void **block, size_t alignment, size_t size) {
    return (*block = memalign(alignment, size)) ? 0 : ENOMEM;
}
