/* Probe Split's use of IRunLoop: its timer wakes a descriptor, whose handler does the work. */
#include <sys/eventfd.h>
#include <unistd.h>

#include "probe.h"

enum { TIMER_MILLISECONDS = 10 };

void join_run_loop(Probe *probe) {
    Editor *editor = &probe->editor;
    RunLoop *loop = query(factory_context, IID_RUN_LOOP);
    if (!require(probe, loop, "factory context lacks IRunLoop")) return;
    editor->run_loop = loop;
    editor->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    require(probe, CALL(loop, watch_fd, &probe->facets[AS_FD_HANDLER], editor->wake_fd) == OK,
            "run loop refuses a descriptor");
    require(probe, CALL(loop, start_timer, &probe->facets[AS_TIMER], TIMER_MILLISECONDS) == OK,
            "run loop refuses a timer");
}

void leave_run_loop(Probe *probe) {
    RunLoop *loop = probe->editor.run_loop;
    if (!loop) return;
    CALL(loop, stop_timer, &probe->facets[AS_TIMER]);
    CALL(loop, unwatch_fds, &probe->facets[AS_FD_HANDLER]);
    CALL(loop, release);
    close(probe->editor.wake_fd);
    probe->editor.run_loop = NULL;
}

static void on_timer(void *self) {
    Probe *probe = ui_call(self, "onTimer");
    Editor *editor = &probe->editor;
    if (!editor->run_loop) return;
    advance_loading(probe, LOAD_READ);
    if (!editor->timer_seen) trace(probe, "onTimer");
    if (!editor->timer_seen || editor->edit_due) eventfd_write(editor->wake_fd, 1);
    editor->timer_seen = true;
}

static void on_readable(void *self, int fd) {
    Probe *probe = ui_call(self, "onFDIsSet");
    Editor *editor = &probe->editor;
    eventfd_t wakes;
    bool readable = editor->run_loop && fd == editor->wake_fd && eventfd_read(fd, &wakes) == 0;
    if (!require(probe, readable, "onFDIsSet with nothing to read")) return;
    if (!editor->fd_seen) trace(probe, "onFDIsSet");
    editor->fd_seen = true;
    if (!editor->edit_due) return;
    editor->edit_due = false;
    edit_level(probe);
}

const TimerHandlerMethods timer_methods = {FACET_METHODS, on_timer};
const FdHandlerMethods fd_handler_methods = {FACET_METHODS, on_readable};
