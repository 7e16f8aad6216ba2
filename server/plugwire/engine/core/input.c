/* Fills the engine's input, from the device and from a file that follows the transport. */
#include "internal.h"

static float file_sample(const pw_engine *engine, int64_t position, int32_t channel) {
    const pw_sound *sound = &engine->file.sound;
    if (position < sound->start || position >= sound->end) return 0;
    return sound->samples[(position - sound->start) * engine->input_count + channel];
}

/* Mixes a sample with the sound that is being left, `ahead` frames from now. */
static float blend(const pw_engine *engine, float sample, int32_t ahead, int32_t channel) {
    const pw_file *file = &engine->file;
    if (ahead >= file->fade_left) return sample;
    int32_t done = engine->fade_frames - file->fade_left + ahead;
    float share = pw_ease((float)done / (float)engine->fade_frames);
    return file->leaving[done * engine->input_count + channel] * (1 - share) + sample * share;
}

/* Keeps what would have been heard next, so that even a jump within a fade is smooth. */
static void leave(pw_engine *engine) {
    pw_file *file = &engine->file;
    for (int32_t i = 0; i < engine->fade_frames; i++)
        for (int32_t c = 0; c < engine->input_count; c++)
            file->leaving[i * engine->input_count + c] =
                blend(engine, file_sample(engine, file->next + i, c), i, c);
    file->fade_left = engine->fade_frames;
}

void pw_input_adopt(pw_engine *engine, const pw_sound *sound) {
    pw_file *file = &engine->file;
    if (file->next != file->sound.end) leave(engine);
    file->sound = *sound;
    file->next = sound->end;
}

/* At the sound's end it is silent. */
static void read_file(pw_engine *engine, pw_audio audio, int64_t position, int32_t frames) {
    pw_file *file = &engine->file;
    /* Out of silence a file starts as it is written, which also keeps its own loop seamless. */
    bool starts =
        position <= file->sound.start && file->next == file->sound.end && !file->fade_left;
    if (position != file->next && !starts) leave(engine);
    for (int32_t c = 0; c < audio.channels; c++) {
        float *channel = audio.samples + c * engine->max_block;
        for (int32_t i = 0; i < frames; i++)
            channel[i] = blend(engine, file_sample(engine, position + i, c), i, c);
    }
    file->fade_left = MAX(file->fade_left - frames, 0);
    file->next = MIN(position + frames, file->sound.end);
}

/* The device gives way to the file, and comes back while that fades out at its end. */
static void add_device(pw_engine *engine, pw_audio audio, const float *input, int64_t position,
                       int32_t frames) {
    pw_file *file = &engine->file;
    int32_t fade = engine->fade_frames;
    for (int32_t i = 0; i < frames; i++, position++) {
        float level = pw_ease((float)(fade - file->ducked) / (float)fade);
        for (int32_t c = 0; c < audio.channels; c++)
            audio.samples[c * engine->max_block + i] += input[i * audio.channels + c] * level;
        bool gives_way = position >= file->sound.start && position < file->sound.end - fade;
        file->ducked = gives_way ? MIN(file->ducked + 1, fade) : MAX(file->ducked - 1, 0);
    }
}

/* What a take writes goes to the tap, and one fade more, for a smooth way out of it. */
static void keep(pw_engine *engine, const float *input, bool writing, int64_t position,
                 int32_t frames) {
    int32_t count = writing ? frames : MIN(frames, engine->kept_overrun);
    engine->kept_overrun = writing ? engine->fade_frames : engine->kept_overrun - count;
    pw_tap *tap = &engine->shared->input_tap;
    for (int32_t i = 0; i < count; i++) {
        int64_t stamp = writing ? position + i + 1 : 0;
        float digits[] = {(float)(stamp / PW_STAMP_BASE), (float)(stamp % PW_STAMP_BASE)};
        if (engine->file.ducked) digits[0] += 0.5f;
        int32_t channels = engine->input_count, at = i * (channels + 2);
        pw_tap_put(tap, at, input + i * channels, channels);
        pw_tap_put(tap, at + channels, digits, 2);
    }
    RELEASE(tap->written, tap->written + (uint64_t)count * (engine->input_count + 2));
}

void pw_read_input(pw_engine *engine, const float *input, int32_t offset, int32_t frames) {
    pw_audio audio = {engine->input + offset, engine->input_count};
    const pw_file *file = &engine->file;
    const pw_stretch *now = pw_stretch_at(&engine->transport, engine->transport.latest);
    int64_t position = pw_position_at(now, engine->frame);
    bool kept = input && now->writing && ACQUIRE(engine->shared->keeps_input);
    if (input) input += offset * audio.channels;
    if (kept || (input && engine->kept_overrun)) keep(engine, input, kept, position, frames);

    position = kept || now->state == PW_STOPPED ? file->sound.end : MIN(position, file->sound.end);
    if (file->sound.samples || file->fade_left || (input && file->ducked)) {
        read_file(engine, audio, position, frames);
        if (input) add_device(engine, audio, input, position, frames);
    } else if (input) pw_deinterleave(audio, input, engine->max_block, frames);
    else pw_fit(audio, PW_SILENCE, engine->max_block, frames);
}
