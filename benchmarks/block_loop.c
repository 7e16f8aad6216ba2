/* The least that a host can do: call process again and again on the same buffers. */
#include <stdint.h>

void bare_loop(int32_t (*process)(void *, void *), void *instance, void *data, int64_t blocks) {
    while (blocks--) process(instance, data);
}
