/* Fills the engine's input, from the device or from a file that follows the transport. */
#include "internal.h"

static float file_sample(const pw_engine *engine, int64_t position, int32_t channel) {
    const pw_file *file = &engine->file;
    return position < file->frames ? file->samples[position * engine->input_count + channel] : 0;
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

static void read_file(pw_engine *engine, pw_audio audio, int32_t frames) {
    pw_file *file = &engine->file;
    const pw_stretch *now = pw_stretch_at(&engine->transport, engine->transport.latest);
    int64_t position = file->frames;
    if (now->state != PW_STOPPED) position = MIN(pw_position_at(now, engine->frame), position);
    /* Out of silence a file starts as it is written, which also keeps its own loop seamless. */
    bool starts = position == 0 && file->next == file->frames && !file->fade_left;
    if (position != file->next && !starts) leave(engine);

    int32_t available = (int32_t)MIN(frames, file->frames - position);
    if (available < frames) pw_fit(audio, PW_SILENCE, engine->max_block, frames);
    pw_deinterleave(audio, file->samples + position * audio.channels, engine->max_block, available);
    for (int32_t c = 0; c < audio.channels; c++) {
        float *channel = audio.samples + c * engine->max_block;
        for (int32_t i = 0; i < MIN(frames, file->fade_left); i++)
            channel[i] = blend(engine, channel[i], i, c);
    }
    file->fade_left = MAX(file->fade_left - frames, 0);
    file->next = position + available;
}

void pw_read_input(pw_engine *engine, const float *input, int32_t offset, int32_t frames) {
    pw_audio audio = {engine->input + offset, engine->input_count};
    if (engine->file.samples) read_file(engine, audio, frames);
    else if (input)
        pw_deinterleave(audio, input + offset * audio.channels, engine->max_block, frames);
    else pw_fit(audio, PW_SILENCE, engine->max_block, frames);
}
