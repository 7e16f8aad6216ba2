/* The log of broken rules and of calls. */
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "probe.h"

/* One append for each line, so that threads and processes can share the file. */
static void append(const Probe *probe, const char *kind, const char *text) {
    const char *path = probe ? probe->log : getenv("PROBE_LOG");
    int file = path ? open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644) : -1;
    if (file < 0) return;
    dprintf(file, "%s: %s %s\n", kind, probe ? probe->class->name : "Module", text);
    close(file);
}

/* Rules are string constants, so the address tells them apart. */
static bool first_report(Probe *probe, const char *rule) {
    for (int index = 0; probe && index < MAX_RULES; index++) {
        const char *seen = NULL;
        if (atomic_compare_exchange_strong(&probe->reported[index], &seen, rule)) return true;
        if (seen == rule) return false;
    }
    return true;
}

bool require(Probe *probe, bool condition, const char *rule) {
    if (!condition && first_report(probe, rule)) append(probe, "violation", rule);
    return condition;
}

void trace(Probe *probe, const char *format, ...) {
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    append(probe, "call", text);
}

bool on_ui_thread(const Probe *probe) { return pthread_equal(pthread_self(), probe->ui_thread); }

/* The start of every method that belongs on the UI thread of an initialized instance. */
Probe *ui_call(void *facet, const char *method) {
    Probe *probe = owner(facet);
    const char *fault = !probe->initialized    ? "while not initialized"
                        : !on_ui_thread(probe) ? "off the UI thread"
                                               : NULL;
    if (fault && first_report(probe, method)) {
        char text[128];
        snprintf(text, sizeof text, "%s %s", method, fault);
        append(probe, "violation", text);
    }
    return probe;
}
