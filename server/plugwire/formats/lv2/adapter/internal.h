/* What the adapter's files share, and Python does not see. */
#ifndef PW_LV2_INTERNAL_H
#define PW_LV2_INTERNAL_H
#include <math.h>
#include <string.h>

#include "../../../engine/core/abi.h"
#include "adapter.h"

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define ACQUIRE(place) __atomic_load_n(&(place), __ATOMIC_ACQUIRE)
#define RELEASE(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELEASE)
#define CLAIM(flag) (!__atomic_exchange_n(&(flag), true, __ATOMIC_ACQUIRE))

/* The message is `head` and then `body`. Returns false if there is no room. */
bool pw_lv2_ring_write(pw_lv2_ring *ring, const void *head, uint32_t head_size, const void *body,
                       uint32_t body_size);
void pw_lv2_deliver_responses(pw_lv2_instance *self);

void pw_lv2_take_changes(pw_lv2_instance *self, const pw_process_data *data);
void pw_lv2_take_last_points(pw_lv2_instance *self, const pw_changes *changes);
void pw_lv2_fill_controls(pw_lv2_instance *self, int32_t frames);
void pw_lv2_report_controls(pw_lv2_instance *self, pw_changes *changes);

void pw_lv2_add_controller(pw_lv2_instance *self, uint32_t id, pw_point point);
void pw_lv2_add_notes(pw_lv2_instance *self, const pw_events *notes);

/* With no context, the plug-in is told nothing of time and gets no MIDI. */
void pw_lv2_write_atoms(pw_lv2_instance *self, const pw_context *context, int32_t frames);
void pw_lv2_read_atoms(pw_lv2_instance *self);

#endif
