/* Preloaded, it holds up every sync for as long as the file $SYNC_GATE exists. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static int held(const char *name, int descriptor) {
    const char *gate = getenv("SYNC_GATE");
    int mark = open(gate, O_WRONLY | O_APPEND);
    if (mark >= 0) {
        /* A byte in the gate tells the test that a sync is waiting. */
        if (write(mark, ".", 1) != 1) abort();
        close(mark);
    }
    while (access(gate, F_OK) == 0) usleep(1000);
    return ((int (*)(int))dlsym(RTLD_NEXT, name))(descriptor);
}

int fsync(int descriptor) { return held("fsync", descriptor); }
int fdatasync(int descriptor) { return held("fdatasync", descriptor); }
