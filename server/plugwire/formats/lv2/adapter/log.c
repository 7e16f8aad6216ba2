/* The log feature. It keeps the first error of a start or a load, and drops everything else. */
#include "internal.h"

typedef int (*formatter)(char *, size_t, const char *, __builtin_va_list);

static int log_list(pw_lv2_instance *self, uint32_t type, const char *text,
                    __builtin_va_list arguments) {
    formatter format = (formatter)(void (*)(void))ACQUIRE(self->format);
    if (!format || type != self->urids.log_Error || self->error[0]) return 0;
    return format(self->error, sizeof self->error, text, arguments);
}

static int log_arguments(pw_lv2_instance *self, uint32_t type, const char *text, ...) {
    __builtin_va_list arguments;
    __builtin_va_start(arguments, text);
    int length = log_list(self, type, text, arguments);
    __builtin_va_end(arguments);
    return length;
}

void pw_lv2_log_feature(pw_lv2_instance *self, lv2_functions *feature) {
    *feature = (lv2_functions){self, (void *)log_arguments, (void *)log_list};
}
