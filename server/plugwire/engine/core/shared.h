/* The memory that the control process and the engine share. cffi reads this file too. */
#ifndef PW_SHARED_H
#define PW_SHARED_H
#include <stdint.h>

enum { PW_RING_SIZE = 32768, PW_MAX_CHANNELS = 64, PW_TAP_SIZE = 2097152 };
enum { PW_TEMPO_POINTS = 4096 };
/* A float holds any whole number below this. */
enum { PW_STAMP_BASE = 16777216 };

enum {
    /* To the transport. On one frame these come before all others. */
    PW_PLAY,
    PW_RECORD,
    PW_STOP,
    PW_LOCATE,      /* value: position */
    PW_LOOP,        /* from value to extra; off when empty */
    PW_PUNCH,       /* likewise */
    PW_METER,       /* index/length: time signature */
    PW_TEMPO,       /* value: quarter notes a minute, from here on */
    PW_TEMPO_POINT, /* the map's point `index`; value: tempo; extra: position; length: loose */
    /* To parameter `index` of a slot. */
    PW_BEGIN,
    PW_SET,   /* glide to value in length frames (1 jumps); extra: as PW_END's length */
    PW_NUDGE, /* glide to value in length frames, unless a hand, a take or a lane has it */
    PW_END,   /* glide back to the lane in length frames; 0 waits for the lane's next point */
    PW_MODE,  /* length: a mode */
    PW_FOLLOW, /* end any gesture, and go back to the lane even while stopped */
    /* To a slot. */
    PW_NOTE, /* index: pitch or controller; length: channel; value: 0 to 1; extra: event type */
    /* From the engine's main thread only. These act at once, so `time` carries a pointer. */
    PW_GRAPH,
    PW_INPUT,
    PW_LANE,  /* length: the step count; value: whether it holds a span that is still open */
    PW_ADOPT, /* the plug-in took this value by itself; length: tell its processor */
    PW_RESEND,
    PW_SEQUENCE,
    PW_MUTE, /* a slot, or for slot 0 the output; length: 0 or 1; value: frames to wait first */
    /* Reports of a take. `time` is a position as the slot hears it. */
    PW_WROTE, /* from extra, one sample before time, to value in length frames; then flat */
    PW_CUT,   /* time is the first sample not written */
    PW_PROGRESS,
    /* Reports of a slot's notes and controllers in a take, with the fields of PW_NOTE. */
    PW_PLAYED,
    PW_CARRIED,   /* it was played before the span, and still holds at its start */
    PW_OVERRULED, /* this event of the sequence gave way to the player */
    PW_REPLACING, /* the sequence is silent from here */
    PW_NOTES_CUT,
    PW_NOTES_PROGRESS
};

enum { PW_OFF, PW_READ, PW_TOUCH, PW_LATCH, PW_WRITE };
enum { PW_STOPPED, PW_PLAYING, PW_RECORDING };
enum { PW_NO_THREAD, PW_AUDIO_THREAD, PW_MAIN_THREAD, PW_OTHER_THREAD, PW_OUTSIDE };

typedef struct {
    int64_t time;
    uint32_t kind, slot;
    int32_t index, length;
    double value, extra;
} pw_message;

/* One producer and one consumer. The padding keeps them off each other's cache line. */
typedef struct {
    uint64_t head, head_padding[7];
    uint64_t tail, tail_padding[7];
    pw_message messages[PW_RING_SIZE];
} pw_ring;

/* A tempo that holds from a position on, and the beat that it begins on. */
typedef struct {
    int64_t position;
    double tempo, quarter_notes;
    _Bool loose; /* it was played outside a take */
} pw_tempo;

/* At least one point, sorted by position. Only the audio thread writes it. */
typedef struct {
    uint64_t version; /* odd during an edit */
    int32_t count;
    pw_tempo points[PW_TEMPO_POINTS];
} pw_tempo_map;

/* Interleaved audio for the control process. It is overwritten, so no reader can hold it up. */
typedef struct {
    int32_t on;
    uint64_t written;
    float samples[PW_TAP_SIZE];
} pw_tap;

typedef struct {
    pw_ring commands, reports;
    pw_tempo_map tempo_map;

    int64_t frame;     /* frames rendered so far */
    double origin;     /* at monotonic time t, no frame past (t - origin) * rate is rendered */
    int64_t position;  /* of the transport, at `frame` */
    int64_t glide_end; /* the frame on which the latest glide to a lane ends */
    int64_t blocks, late_blocks;
    double load;
    float peaks[PW_MAX_CHANNELS]; /* their reader zeroes them */

    /* Whose code each thread is in, so that a crash or a hang finds its plug-in. */
    uint32_t audio_slot, main_slot, crashed_thread;
    uint32_t main_is_slow; /* the call is one that may load samples */
    uint64_t main_calls;
    int64_t audio_thread_id;    /* the kernel's, once audio has run */
    char crashed_modules[4096]; /* the libraries on the stack that crashed, one a line */

    pw_tap tap; /* the output */
    /* The device's input while a take writes. Each frame ends in two more numbers, the digits in
     * PW_STAMP_BASE of one more than its position. They are 0 in the fade that follows. The
     * first has a half added while the device is heard at less than its full level. */
    pw_tap input_tap;
    int32_t keeps_input;
} pw_shared;

int32_t pw_ring_space(const pw_ring *ring);
/* All of the messages become visible at once, or none. Returns whether they fitted. */
int32_t pw_ring_write(pw_ring *ring, const pw_message *messages, int32_t count);
int32_t pw_ring_read(pw_ring *ring, pw_message *messages, int32_t most);
/* Returns false if an edit came in between. */
_Bool pw_copy_tempo_map(pw_shared *shared, pw_tempo_map *copy);
uint64_t pw_tap_written(const pw_tap *tap);

#endif
