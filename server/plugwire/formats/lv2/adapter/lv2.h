/* The parts of LV2's binary interface that the host uses. cffi reads this file too. */
#ifndef PW_LV2_H
#define PW_LV2_H
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *uri;
    void *data;
} lv2_feature;

typedef struct {
    const char *uri;
    void *instantiate;
    void (*connect_port)(void *handle, uint32_t port, void *data);
    void (*activate)(void *handle);
    void (*run)(void *handle, uint32_t frames);
    void (*deactivate)(void *handle);
    void (*cleanup)(void *handle);
    const void *(*extension_data)(const char *uri);
} lv2_descriptor;

/* The shape of most features: a handle, and one or two functions that take it. */
typedef struct {
    void *handle, *first, *second;
} lv2_functions;

typedef struct {
    uint32_t context, subject, key, size, type;
    const void *value;
} lv2_option;

typedef struct {
    uint32_t size, type;
} lv2_atom;

typedef int (*lv2_respond)(void *host, uint32_t size, const void *data);

typedef struct {
    int (*work)(void *handle, lv2_respond respond, void *host, uint32_t size, const void *data);
    int (*work_response)(void *handle, uint32_t size, const void *data);
    int (*end_run)(void *handle);
} lv2_worker;

typedef int (*lv2_store)(void *host, uint32_t key, const void *value, size_t size, uint32_t type,
                         uint32_t flags);
typedef const void *(*lv2_retrieve)(void *host, uint32_t key, size_t *size, uint32_t *type,
                                    uint32_t *flags);

typedef struct {
    int (*save)(void *handle, lv2_store store, void *host, uint32_t flags,
                const lv2_feature *const *features);
    int (*restore)(void *handle, lv2_retrieve retrieve, void *host, uint32_t flags,
                   const lv2_feature *const *features);
} lv2_state;

#endif
