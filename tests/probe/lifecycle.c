/* initialize and terminate, and the checks on the host context. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "probe.h"

static void require_object(Probe *probe, Unknown *object, const char *rule) {
    if (require(probe, object, rule)) CALL(object, release);
}

static Unknown *host_object(Host *host, const uint8_t *iid) {
    void *object = NULL;
    return CALL(host, create, iid, iid, &object) == OK ? object : NULL;
}

static void check_host(Probe *probe) {
    Host *host = probe->host;
    if (!require(probe, host, "context lacks IHostApplication")) return;
    Text name = {0};
    require(probe, CALL(host, get_name, name) == OK && name[0], "host has no name");
    require_object(probe, query(host, IID_UNKNOWN), "context lacks FUnknown");
    require_object(probe, query(host, IID_INTERFACE_SUPPORT),
                   "context lacks IPlugInterfaceSupport");
    require_object(probe, host_object(host, IID_MESSAGE), "host makes no IMessage");
    require_object(probe, host_object(host, IID_ATTRIBUTES), "host makes no IAttributeList");
    require(probe, !query(host, IID_PROCESSOR), "context claims an interface that it lacks");
}

Result initialize(void *self, Unknown *context) {
    Probe *probe = owner(self);
    trace(probe, "initialize");
    if (!require(probe, !probe->initialized, "initialized twice")) return REFUSED;
    const char *fault = getenv("PROBE_FAULT");
    if (fault && !strcmp(fault, "crash-load")) crash();
    if (fault && !strcmp(fault, "hang-load")) hang();
    printf("%s says hello on stdout\n", probe->class->name);
    fflush(stdout);
    fprintf(stderr, "%s says hello on stderr\n", probe->class->name);
    probe->initialized = true;
    probe->ui_thread = pthread_self();
    probe->host = query(context, IID_HOST);
    check_host(probe);
    if (uses_run_loop(probe)) join_run_loop(probe);
    return OK;
}

Result terminate(void *self) {
    Probe *probe = ui_call(self, "terminate");
    const Dsp *dsp = &probe->dsp;
    trace(probe, "terminate blocks=%" PRId64 " smallest=%d largest=%d", dsp->blocks,
          dsp->fewest_frames, dsp->most_frames);
    require(probe, !dsp->active, "terminate while active");
    require(probe, !probe->peer, "terminate while connected");
    require(probe, !probe->editor.host_edits, "beginEditFromHost was never ended");
    join_restarter(probe);
    stop_loading(probe);
    leave_run_loop(probe);
    if (probe->editor.handler) CALL(probe->editor.handler, release);
    if (probe->host) CALL(probe->host, release);
    probe->editor.handler = NULL;
    probe->host = NULL;
    probe->initialized = false;
    return OK;
}
