/* The part of the VST3 binary interface that the Probe uses, for 64-bit Linux.
 * It shares nothing with the host's declarations, so a slip in either one shows. */
#pragma once
#include <stdbool.h>
#include <stdint.h>
#include <uchar.h>

typedef int32_t Result;
enum { NO_INTERFACE = -1, OK, REFUSED, INVALID_ARGUMENT, NOT_IMPLEMENTED };

#define WORD(w) (uint8_t)((w) >> 24), (uint8_t)((w) >> 16), (uint8_t)((w) >> 8), (uint8_t)(w)
#define UID(a, b, c, d) {WORD(a), WORD(b), WORD(c), WORD(d)}
#define IID(name, ...) static const uint8_t IID_##name[16] = UID(__VA_ARGS__)
IID(UNKNOWN, 0x00000000, 0x00000000, 0xC0000000, 0x00000046);
IID(PLUGIN_BASE, 0x22888DDB, 0x156E45AE, 0x8358B348, 0x08190625);
IID(FACTORY, 0x7A4D811C, 0x52114A1F, 0xAED9D2EE, 0x0B43BF9F);
IID(FACTORY2, 0x0007B650, 0xF24B4C0B, 0xA464EDB9, 0xF00B2ABB);
IID(FACTORY3, 0x4555A2AB, 0xC1234E57, 0x9B122910, 0x36878931);
IID(COMPONENT, 0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802);
IID(PROCESSOR, 0x42043F99, 0xB7DA453C, 0xA569E79D, 0x9AAEC33D);
IID(REQUIREMENTS, 0x2A654303, 0xEF764E3D, 0x95B5FE83, 0x730EF6D0);
IID(CONTROLLER, 0xDCD7BBE3, 0x7742448D, 0xA874AACC, 0x979C759E);
IID(CONNECTION, 0x70A4156F, 0x6E6E4026, 0x989148BF, 0xAA60D8D1);
IID(MESSAGE, 0x936F033B, 0xC6C047DB, 0xBB0882F8, 0x13C1E613);
IID(ATTRIBUTES, 0x1E5F0AEB, 0xCC7F4533, 0xA2544011, 0x38AD5EE4);
IID(HOST, 0x58E595CC, 0xDB2D4969, 0x8B6AAF8C, 0x36A664E5);
IID(INTERFACE_SUPPORT, 0x4FB58B9E, 0x9EAA4E0F, 0xAB361C1C, 0xCCB56FEA);
IID(HANDLER2, 0xF040B4B3, 0xA36045EC, 0xABCDC045, 0xB4D5A2CC);
IID(HOST_EDITING, 0xC1271208, 0x70594098, 0xB9DD34B3, 0x6BB0195E);
IID(MIDI_MAPPING, 0xDF0FF9F7, 0x49B74669, 0xB63AB732, 0x7ADBF5E5);
IID(UNITS, 0x3D4BD6B5, 0x913A4FD2, 0xA886E768, 0xA5EB92C1);
IID(REMAP, 0x2B88021E, 0x6286B646, 0xB49DF76A, 0x5663061C);
IID(COMPATIBILITY, 0x4AFD4B6A, 0x35D7C240, 0xA5C31414, 0xFB7D15E6);
IID(RUN_LOOP, 0x18C35366, 0x97764F1A, 0x9C5B8385, 0x7A871389);
IID(TIMER_HANDLER, 0x10BDD94F, 0x41424774, 0x821FAD8F, 0xECA72CA9);
IID(FD_HANDLER, 0x561E65C9, 0x13A0496F, 0x813A2C35, 0x654D7983);

enum { AUDIO, EVENTS };
enum { INPUT, OUTPUT };
enum { MAIN, AUX };
enum { NOTE_ON, NOTE_OFF };
enum { SAMPLE_32 };
enum { STEREO = 3, MONO = 1 << 19 };
enum { PLAYING = 1 << 1, CYCLING = 1 << 2, RECORDING = 1 << 3 };
enum { MUSIC_VALID = 1 << 9, TEMPO_VALID = 1 << 10, BAR_VALID = 1 << 11, METRE_VALID = 1 << 13 };
enum {
    CAN_AUTOMATE = 1,
    READ_ONLY = 2,
    WRAP_AROUND = 4,
    IS_LIST = 8,
    IS_HIDDEN = 16,
    IS_PROGRAM = 1 << 15,
    IS_BYPASS = 1 << 16,
};
enum {
    RELOAD_COMPONENT = 1,
    IO_CHANGED = 2,
    VALUES_CHANGED = 4,
    LATENCY_CHANGED = 8,
    TITLES_CHANGED = 16,
    MIDI_CHANGED = 32,
    IO_TITLES_CHANGED = 128,
    ROUTING_CHANGED = 512,
    ID_MAPPING_CHANGED = 2048,
};

enum { TEXT_SIZE = 128 };
typedef char16_t Text[TEXT_SIZE];

/* Objects that the host implements. Each is a pointer to its table of methods. */
#define UNKNOWN_METHODS                                         \
    Result (*query)(void *, const uint8_t *iid, void **object); \
    uint32_t (*retain)(void *);                                 \
    uint32_t (*release)(void *)
#define INTERFACE(name, ...)          \
    typedef struct {                  \
        UNKNOWN_METHODS;              \
        __VA_ARGS__                   \
    } name##Methods;                  \
    typedef struct {                  \
        const name##Methods *methods; \
    } name
#define CALL(object, method, ...) (object)->methods->method(object __VA_OPT__(, ) __VA_ARGS__)

INTERFACE(Unknown, );
INTERFACE(Stream, Result (*read)(void *, void *bytes, int32_t size, int32_t *done);
          Result(*write)(void *, const void *bytes, int32_t size, int32_t *done););
INTERFACE(Host, Result (*get_name)(void *, Text);
          Result(*create)(void *, const uint8_t *cid, const uint8_t *iid, void **object););
INTERFACE(Handler, Result (*begin_edit)(void *, uint32_t id);
          Result(*perform_edit)(void *, uint32_t id, double value);
          Result(*end_edit)(void *, uint32_t id); Result(*restart)(void *, int32_t flags););
INTERFACE(Handler2, Result (*set_dirty)(void *, uint8_t dirty);
          Result(*request_editor)(void *, const char *name); Result(*start_group)(void *);
          Result(*finish_group)(void *););
INTERFACE(Attributes, Result (*set_int)(void *, const char *key, int64_t);
          Result(*get_int)(void *, const char *key, int64_t *);
          Result(*set_float)(void *, const char *key, double);
          Result(*get_float)(void *, const char *key, double *);
          Result(*set_string)(void *, const char *key, const char16_t *);
          Result(*get_string)(void *, const char *key, char16_t *, uint32_t bytes);
          Result(*set_binary)(void *, const char *key, const void *, uint32_t bytes);
          Result(*get_binary)(void *, const char *key, const void **, uint32_t *bytes););
INTERFACE(Message, const char *(*get_id)(void *); void (*set_id)(void *, const char *);
          Attributes * (*get_attributes)(void *););
INTERFACE(RunLoop, Result (*watch_fd)(void *, void *handler, int fd);
          Result(*unwatch_fds)(void *, void *handler);
          Result(*start_timer)(void *, void *handler, uint64_t milliseconds);
          Result(*stop_timer)(void *, void *handler););
INTERFACE(Queue, uint32_t (*get_id)(void *); int32_t (*count)(void *);
          Result(*get)(void *, int32_t index, int32_t *offset, double *value);
          Result(*add)(void *, int32_t offset, double value, int32_t *index););
INTERFACE(Changes, int32_t (*count)(void *); Queue * (*get)(void *, int32_t index);
          Queue * (*add)(void *, const uint32_t *id, int32_t *index););

typedef struct {
    int32_t bus, offset;
    double quarter_notes;
    uint16_t flags, type;
    union {
        struct {
            int16_t channel, pitch;
            float tuning, velocity;
            int32_t length, id;
        } on;
        struct {
            int16_t channel, pitch;
            float velocity;
            int32_t id;
            float tuning;
        } off;
        uint64_t largest_member[3];
    };
} Event;
INTERFACE(Events, int32_t (*count)(void *); Result(*get)(void *, int32_t index, Event *););

typedef struct {
    char vendor[64], url[256], email[128];
    int32_t flags;
} FactoryInfo;
#define CLASS_HEAD       \
    uint8_t id[16];      \
    int32_t cardinality; \
    char category[32]
typedef struct {
    CLASS_HEAD;
    char name[64];
} ClassInfo;
typedef struct {
    ClassInfo basic;
    uint32_t flags;
    char subcategories[128], vendor[64], version[64], sdk[64];
} ClassInfo2;
typedef struct {
    CLASS_HEAD;
    char16_t name[64];
    uint32_t flags;
    char subcategories[128];
    char16_t vendor[64], version[64], sdk[64];
} ClassInfoWide;
typedef struct {
    int32_t media, direction, channels;
    Text name;
    int32_t type, flags;
} BusInfo;
typedef struct {
    uint32_t id;
    Text title, short_title, units;
    int32_t steps;
    double initial;
    int32_t unit, flags;
} ParameterInfo;
typedef struct {
    int32_t id, parent;
    Text name;
    int32_t program_list;
} UnitInfo;
typedef struct {
    int32_t id;
    Text name;
    int32_t programs;
} ProgramListInfo;
typedef struct {
    int32_t mode, sample_size, max_frames;
    double rate;
} Setup;
typedef struct {
    int32_t channels;
    uint64_t silence;
    float **buffers;
} Bus;
typedef struct {
    uint32_t state;
    double rate;
    int64_t position, system_time, continuous_position;
    double quarter_notes, bar, cycle_start, cycle_end, tempo;
    int32_t numerator, denominator;
    int32_t chord_and_timecode[5];
} Context;
typedef struct {
    int32_t mode, sample_size, frames, bus_count[2];
    Bus *buses[2];
    Changes *changes_in, *changes_out;
    Events *events_in, *events_out;
    Context *context;
} Block;

_Static_assert(sizeof(FactoryInfo) == 452 && sizeof(ClassInfo) == 116, "factory layout");
_Static_assert(sizeof(ClassInfo2) == 440 && sizeof(ClassInfoWide) == 696, "class layout");
_Static_assert(sizeof(BusInfo) == 276 && sizeof(ParameterInfo) == 792, "info layout");
_Static_assert(sizeof(UnitInfo) == 268 && sizeof(ProgramListInfo) == 264, "unit layout");
_Static_assert(sizeof(Setup) == 24 && sizeof(Bus) == 24 && sizeof(Block) == 80, "block layout");
_Static_assert(sizeof(Event) == 48 && sizeof(Context) == 112, "event and context layout");

/* Interfaces that the Probe implements. */
#define BASE_METHODS                                \
    Result (*initialize)(void *, Unknown *context); \
    Result (*terminate)(void *)
INTERFACE(Factory, Result (*get_info)(void *, FactoryInfo *); int32_t (*count_classes)(void *);
          Result(*get_class)(void *, int32_t index, ClassInfo *);
          Result(*create)(void *, const uint8_t *cid, const uint8_t *iid, void **object);
          Result(*get_class2)(void *, int32_t index, ClassInfo2 *);
          Result(*get_class_wide)(void *, int32_t index, ClassInfoWide *);
          Result(*set_context)(void *, Unknown *););
INTERFACE(Compatibility, Result (*write_json)(void *, Stream *););
INTERFACE(Component, BASE_METHODS; Result(*get_controller_id)(void *, uint8_t *cid);
          Result(*set_io_mode)(void *, int32_t mode);
          int32_t (*count_buses)(void *, int32_t media, int32_t direction);
          Result(*get_bus)(void *, int32_t media, int32_t direction, int32_t index, BusInfo *);
          Result(*get_routing)(void *, void *in, void *out);
          Result(*activate_bus)(void *, int32_t media, int32_t direction, int32_t index,
                                uint8_t on);
          Result(*set_active)(void *, uint8_t on); Result(*set_state)(void *, Stream *);
          Result(*get_state)(void *, Stream *););
INTERFACE(Processor, Result (*set_arrangements)(void *, uint64_t *in, int32_t ins, uint64_t *out,
                                                int32_t outs);
          Result(*get_arrangement)(void *, int32_t direction, int32_t index, uint64_t *);
          Result(*can_process)(void *, int32_t sample_size); uint32_t (*get_latency)(void *);
          Result(*setup)(void *, Setup *); Result(*set_processing)(void *, uint8_t on);
          Result(*process)(void *, Block *); uint32_t (*get_tail)(void *););
INTERFACE(Requirements, uint32_t (*get)(void *););
INTERFACE(Controller, BASE_METHODS; Result(*set_component_state)(void *, Stream *);
          Result(*set_state)(void *, Stream *); Result(*get_state)(void *, Stream *);
          int32_t (*count_parameters)(void *);
          Result(*get_parameter)(void *, int32_t index, ParameterInfo *);
          Result(*to_text)(void *, uint32_t id, double value, Text);
          Result(*from_text)(void *, uint32_t id, const char16_t *, double *value);
          double (*to_plain)(void *, uint32_t id, double value);
          double (*from_plain)(void *, uint32_t id, double plain);
          double (*get_value)(void *, uint32_t id);
          Result(*set_value)(void *, uint32_t id, double value);
          Result(*set_handler)(void *, Handler *); void *(*create_view)(void *, const char *name););
INTERFACE(Connection, Result (*connect)(void *, void *other);
          Result(*disconnect)(void *, void *other); Result(*notify)(void *, Message *););
INTERFACE(HostEditing, Result (*begin)(void *, uint32_t id); Result(*end)(void *, uint32_t id););
INTERFACE(MidiMapping,
          Result (*get)(void *, int32_t bus, int16_t channel, int16_t controller, uint32_t *id););
INTERFACE(Remap, Result (*get)(void *, const uint8_t *old_class, uint32_t old, uint32_t *id););
INTERFACE(Units, int32_t (*count)(void *); Result(*get)(void *, int32_t index, UnitInfo *);
          int32_t (*count_lists)(void *);
          Result(*get_list)(void *, int32_t index, ProgramListInfo *);
          Result(*get_program_name)(void *, int32_t list, int32_t program, Text);
          Result(*get_program_info)(void *, int32_t list, int32_t program, const char *key, Text);
          Result(*has_pitch_names)(void *, int32_t list, int32_t program);
          Result(*get_pitch_name)(void *, int32_t list, int32_t program, int16_t pitch, Text);
          int32_t (*get_selected)(void *); Result(*select)(void *, int32_t unit);
          Result(*get_by_bus)(void *, int32_t media, int32_t direction, int32_t bus,
                              int32_t channel, int32_t *unit);
          Result(*set_program_data)(void *, int32_t list, int32_t program, Stream *););
INTERFACE(TimerHandler, void (*on_timer)(void *););
INTERFACE(FdHandler, void (*on_readable)(void *, int fd););
