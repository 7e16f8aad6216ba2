/* A JACK client that answers each line on stdin with JACK's count of late blocks.
 * With no argument its callback is empty. Given a port, it listens there and prints the time of
 * each sample that ends a steady stretch. Steady means as in the block before, since a monitor
 * port repeats its last block while nothing plays. */
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

/* Declared here, so that JACK's headers are not needed. */
void *jack_client_open(const char *name, int options, int *status, ...);
void *jack_port_register(void *client, const char *name, const char *type, unsigned long flags,
                         unsigned long size);
float *jack_port_get_buffer(void *port, uint32_t frames);
const char *jack_port_name(const void *port);
uint32_t jack_get_sample_rate(void *client);
int jack_set_process_callback(void *client, int (*callback)(uint32_t, void *), void *argument);
int jack_set_xrun_callback(void *client, int (*callback)(void *), void *argument);
int jack_connect(void *client, const char *from, const char *to);
int jack_activate(void *client);
int jack_client_close(void *client);

enum { NO_START_SERVER = 1, INPUT_PORT = 1, STEADY_FRAMES = 64, MOST_FRAMES = 8192 };

static atomic_long late_blocks;
static double rate;

static int count_late(void *unused) {
    (void)unused;
    late_blocks++;
    return 0;
}

static int process(uint32_t frames, void *port) {
    static float last[MOST_FRAMES];
    static long steady;
    if (!port) return 0;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const float *samples = jack_port_get_buffer(port, frames);
    for (uint32_t i = 0; i < frames; last[i] = samples[i], i++) {
        if (samples[i] != last[i] && steady >= STEADY_FRAMES)
            dprintf(1, "%.6f\n", now.tv_sec + now.tv_nsec * 1e-9 + i / rate);
        steady = samples[i] == last[i] ? steady + 1 : 0;
    }
    return 0;
}

int main(int count, char **arguments) {
    void *client = jack_client_open("witness", NO_START_SERVER, NULL), *port = NULL;
    if (!client) return 1;
    rate = jack_get_sample_rate(client);
    if (count > 1)
        port = jack_port_register(client, "in", "32 bit float mono audio", INPUT_PORT, 0);
    jack_set_process_callback(client, process, port);
    jack_set_xrun_callback(client, count_late, NULL);
    if (jack_activate(client)) return 1;
    if (port && jack_connect(client, arguments[1], jack_port_name(port))) return 1;
    while (getchar() != EOF) dprintf(1, "%ld\n", (long)late_blocks);
    return jack_client_close(client);
}
