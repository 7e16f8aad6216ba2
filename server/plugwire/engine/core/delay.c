/* Delay lines for latency compensation. A new length is reached by a cross-fade. */
#include "internal.h"

void pw_delay_inherit(pw_delay *delay) {
    if (!delay || !delay->ancestor) return;
    const pw_delay *old = delay->ancestor;
    /* A line is never smaller than its ancestor. */
    for (int32_t c = 0; c < delay->channels; c++) {
        const float *from = old->memory + (size_t)(c % old->channels) * old->size;
        float *to = delay->memory + (size_t)c * delay->size;
        memcpy(to, from + old->head, (old->size - old->head) * sizeof(float));
        memcpy(to + old->size - old->head, from, old->head * sizeof(float));
    }
    delay->head = old->size & (delay->size - 1);
    delay->filled = old->filled;
    delay->tap = old->tap;
    delay->next_tap = old->next_tap;
    delay->fade_left = old->fade_left;
}

void pw_delay_run(pw_engine *engine, pw_delay *delay, float *audio, int32_t frames) {
    if (!delay) return;
    /* A longer delay waits until there is enough of the past to play. */
    if (!delay->fade_left && delay->tap != delay->length && delay->filled >= delay->length) {
        delay->next_tap = delay->length;
        delay->fade_left = engine->fade_frames;
    }
    int32_t mask = delay->size - 1, head = delay->head, fade_left = delay->fade_left;
    for (int32_t c = 0; c < delay->channels; c++, audio += engine->max_block) {
        float *line = delay->memory + (size_t)c * delay->size;
        for (int32_t i = 0; i < frames; i++) line[(head + i) & mask] = audio[i];
        for (int32_t i = 0; i < frames; i++) audio[i] = line[(head + i - delay->tap) & mask];
        for (int32_t i = 0; fade_left && i < frames; i++) {
            float share = pw_ease(1 - (float)MAX(fade_left - i, 0) / (float)engine->fade_frames);
            audio[i] = audio[i] * (1 - share) + line[(head + i - delay->next_tap) & mask] * share;
        }
    }
    delay->head = (head + frames) & mask;
    delay->filled = MIN(delay->filled + frames, delay->size);
    delay->fade_left = MAX(fade_left - frames, 0);
    if (fade_left && !delay->fade_left) delay->tap = delay->next_tap;
    engine->fading |= delay->fade_left || delay->tap != delay->length;
}
