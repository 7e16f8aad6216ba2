/* Drives the LV2 adapter at random from its three threads, with a plug-in that writes nonsense. */
#include <pthread.h>
#include <unistd.h>

#include "chance.h"
#include "internal.h"

enum { BLOCK = 64, BLOCKS = 3000, CONTROLS = 6, ROOM = 512, RING = 256, URIS = 512, NOTES = 40 };

static pw_lv2_instance self;
static pw_lv2_uris uris = {.capacity = URIS, .text_capacity = 16 * URIS};
static uint32_t urids[2][2 * URIS];
/* Unguarded, so that the thread sanitizer sees any overlap with the holder. */
static int runs, works, responses;
static bool done;

_Thread_local uint64_t seed;

/* A message that is well formed, and then has a few of its words replaced. */
static void babble(uint32_t *words) {
    const pw_lv2_urids *u = &self.urids;
    uint32_t kinds[] = {u->patch_Set, u->patch_Put, u->state_StateChanged};
    uint32_t message[] = {80, u->atom_Sequence, 0, 0, 0, 0, 56, u->atom_Object, 0, kinds[below(3)],
                          u->patch_property, 0, 4, u->atom_URID, 1 + below(CONTROLS), 0,
                          below(2) ? u->patch_value : u->patch_body, 0, 8, 1 + below(11),
                          (uint32_t)below(1 << 24) << 8, (uint32_t)below(1 << 24) << 8};
    memcpy(words, message, sizeof message);
    for (int n = below(3); n; n--) words[below(22)] = below(2) ? below(2 * ROOM) : -below(16);
}

static void run(void *handle, uint32_t frames) {
    (void)handle;
    runs++;
    const lv2_atom *events = self.atom_ports[0].buffer;
    CHECK(events->size + sizeof *events <= ROOM && events->size % 8 == 0);
    memcpy(self.outputs[0], self.inputs[0], frames * sizeof(float));
    babble((uint32_t *)self.atom_ports[1].buffer);
    float odd[] = {NAN, INFINITY, -1e30f, 0, 300};
    self.controls[0].port = odd[below(5)];
    self.latency_port = odd[below(5)];
    uint8_t request[RING + 8];
    uint32_t size = below(2) ? below(sizeof request) : below(8);
    memset(request, (uint8_t)size, size);
    pw_lv2_schedule(&self, size, request);
}

static void check(uint32_t size, const uint8_t *data) {
    for (uint32_t i = 0; i < size; i++) CHECK(data[i] == (uint8_t)size);
}

static int work(void *handle, lv2_respond respond, void *host, uint32_t size, const void *data) {
    (void)handle;
    works++;
    check(size, data);
    return respond(host, size, data);
}

static int work_response(void *handle, uint32_t size, const void *data) {
    (void)handle;
    responses++;
    check(size, data);
    return 0;
}

/* Twice as many as there is room for. */
static void map_all(uint32_t *numbers) {
    for (int i = 0; i < 2 * URIS; i++) {
        char uri[16];
        snprintf(uri, sizeof uri, "urn:%d", i);
        numbers[i] = pw_lv2_map(&uris, uri);
        CHECK(!numbers[i] || !strcmp(pw_lv2_unmap(&uris, numbers[i]), uri));
    }
}

static void process(void) {
    static float in[BLOCK], out[BLOCK];
    static pw_point points[CONTROLS + 1][3], reported[CONTROLS];
    static pw_event notes[NOTES];
    pw_queue queues[CONTROLS + 1], outputs[CONTROLS];
    int32_t frames = below(BLOCK + 1), last = MAX(frames, 1);
    for (int q = 0; q <= CONTROLS; q++) {
        uint32_t id = q < CONTROLS ? below(CONTROLS + 1) : PW_LV2_FIRST_MIDI_ID + below(4096);
        queues[q] = (pw_queue){NULL, id, below(4), 3, points[q]};
        for (int i = 0; i < 3; i++) points[q][i] = (pw_point){below(last), below(5) / 4.0};
        if (q < CONTROLS) outputs[q] = (pw_queue){NULL, 0, 0, 1, &reported[q]};
    }
    for (int i = 0; i < NOTES; i++) notes[i] = (pw_event){.offset = below(last), .type = below(4)};
    pw_changes changes = {NULL, CONTROLS + 1, CONTROLS + 1, queues};
    pw_changes output = {NULL, 0, below(CONTROLS), outputs};
    pw_context context = {.state = below(4), .quarter_notes = below(99), .tempo = 120,
                          .numerator = 1 + below(7), .denominator = 4};
    pw_bus buses[] = {{1, 0, (float *[]){in}}, {1, 0, (float *[]){out}}};
    pw_events events = {NULL, below(NOTES), NOTES, notes};
    pw_process_data data = {0, 0, frames, 1, 1, buses, buses + 1, &changes, &output, &events,
                            NULL, &context};
    pw_lv2_process(&self, &data);
    for (int q = 0; q < output.count; q++) CHECK(reported[q].value >= 0 && reported[q].value <= 1);
}

static void *audio_thread(void *unused) {
    map_all(urids[0]);
    for (int block = 0; block < BLOCKS; block++) {
        process();
        if (block % 16 == 0) usleep(200);
    }
    RELEASE(done, true);
    return unused;
}

static void *worker_thread(void *unused) {
    do {
        pw_lv2_serve(&self, usleep);
        while (pw_lv2_ring_read(&self.files) >= 0) continue;
    } while (!(pw_lv2_take_notices(&self) & PW_LV2_STOP));
    return unused;
}

static void set_up(void) {
    static const lv2_descriptor descriptor = {.run = run};
    static const lv2_worker worker = {work, work_response, NULL};
    static uint32_t table[2 * URIS];
    static const char *names[URIS];
    static char text[16 * URIS];
    static float in[BLOCK], out[BLOCK], cv[BLOCK], *inputs[] = {in}, *outputs[] = {out};
    static const float choices[] = {-1, 0, 7};
    static pw_lv2_control controls[CONTROLS] = {
        {.id = 0, .scale = {0, 10, PW_LV2_THROUGH_ZERO, 0, NULL}, .output = true},
        {.id = 1, .scale = {0, 1, PW_LV2_LINEAR, 1, NULL}, .trigger = true},
        {.id = 2, .scale = {3, 3, PW_LV2_LINEAR, 0, NULL}, .cv = cv},
        {.id = 3, .scale = {-1, 7, PW_LV2_LINEAR, 2, choices}, .property = 3, .type = 9},
        {.id = 4, .scale = {1, 1e30, PW_LV2_LOGARITHMIC, 0, NULL}, .property = 4, .type = 10},
        {.id = 5, .scale = {-1e30, 0, PW_LV2_LINEAR, 0, NULL}, .property = 5, .type = 9}};
    static pw_lv2_atom_port ports[2];
    uris.table = table, uris.uris = names, uris.text = text;
    for (int i = 0; i < CONTROLS; i++) controls[i].least = -1e30f, controls[i].most = 1e30f;
    for (int i = 0; i < 2; i++) ports[i] = (pw_lv2_atom_port){calloc(ROOM, 1), ROOM, i, !i, !i, !i};
    self = (pw_lv2_instance){.descriptor = &descriptor, .worker = &worker, .controls = controls,
                             .control_count = CONTROLS, .atom_ports = ports, .atom_port_count = 2,
                             .inputs = inputs, .input_count = 1, .outputs = outputs};
    for (uint32_t i = 0; i < sizeof self.urids / 4; i++) ((uint32_t *)&self.urids)[i] = i + 1;
    pw_lv2_ring *rings[] = {&self.requests, &self.responses, &self.files};
    /* Their counts are about to wrap. */
    for (int i = 0; i < 3; i++)
        *rings[i] = (pw_lv2_ring){RING, -99, -99, 0, malloc(RING), malloc(RING)};
}

int main(void) {
    pthread_t audio, worker;
    set_up();
    pthread_create(&audio, NULL, audio_thread, NULL);
    pthread_create(&worker, NULL, worker_thread, NULL);
    map_all(urids[1]);
    do {
        pw_lv2_hold(&self, usleep);
        pw_lv2_set_value(&self.controls[4], pw_lv2_value(&self.controls[5]));
        for (int i = 0; i < 8; i++) pw_lv2_run_silence(&self, BLOCK);
        pw_lv2_release(&self);
        usleep(3000);
    } while (!ACQUIRE(done));
    pthread_join(audio, NULL);
    pw_lv2_notify(&self, PW_LV2_STOP);
    pthread_join(worker, NULL);
    for (int i = 0; i < 2 * URIS; i++)
        CHECK(urids[0][i] == urids[1][i] || (i >= URIS / 2 && !(urids[0][i] && urids[1][i])));
    CHECK(runs && works && responses);
    puts("passed");
}
