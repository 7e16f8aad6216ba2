/* The module's entry points and its factory of classes. */
#include <stdio.h>
#include <string.h>

#include "probe.h"

#define EXPORT __attribute__((visibility("default")))
#define CLASS(title, number, kinds, ...) \
    {.name = title, .id = CLASS_ID(number), .subcategories = kinds, __VA_ARGS__}

static const char VENDOR[] = "Plugwire";
static const Class classes[] = {
#if PROBE_SUCCESSOR
    CLASS("Probe Successor", SUCCESSOR_CLASS, "Fx", .role = WHOLE),
#ifdef PROBE_COMPATIBILITY_CLASS
    CLASS("Probe Compatibility", COMPATIBILITY_CLASS, "", .role = COMPATIBILITY_LIST),
#endif
#else
    CLASS("Probe", PROBE_CLASS, "Fx", .role = WHOLE),
    CLASS("Probe Split", SPLIT_CLASS, "Fx", .role = PROCESSOR_HALF),
    CLASS("Probe Split Controller", SPLIT_CONTROLLER_CLASS, "", .role = CONTROLLER_HALF),
    CLASS("Probe Mono", MONO_CLASS, "Fx|Mono", .layout = MONO_ONLY),
    CLASS("Probe Widener", WIDENER_CLASS, "Fx|Spatial", .layout = WIDENER),
    CLASS("Probe Synth", SYNTH_CLASS, "Instrument|Synth", .layout = INSTRUMENT),
    CLASS("Probe Generator", GENERATOR_CLASS, "Fx|Generator", .role = WHOLE),
    CLASS("Probe Bare", BARE_CLASS, "Fx", .role = PROCESSOR_ONLY),
    CLASS("Probe No Bypass", NO_BYPASS_CLASS, "Fx", .no_bypass = true),
    CLASS("Probe Many", MANY_CLASS, "Fx", .many = true),
#endif
};

Unknown *factory_context;
static atomic_int entries, factory_references;

static Result set_context(void *self UNUSED, Unknown *context) {
    if (context) CALL(context, retain);
    if (factory_context) CALL(factory_context, release);
    factory_context = context;
    return OK;
}

static uint32_t retain(void *self UNUSED) { return ++factory_references; }

static uint32_t release(void *self) {
    int left = --factory_references;
    require(NULL, left >= 0, "factory released too often");
    if (!left) set_context(self, NULL);
    return left;
}

static Result query_factory(void *self, const uint8_t *iid, void **object) {
    bool known = same_id(iid, IID_UNKNOWN) || same_id(iid, IID_FACTORY) ||
                 same_id(iid, IID_FACTORY2) || same_id(iid, IID_FACTORY3);
    *object = known ? self : NULL;
    if (known) retain(self);
    return known ? OK : NO_INTERFACE;
}

static Result get_info(void *self UNUSED, FactoryInfo *info) {
    enum { UNICODE = 1 << 4 };
    *info = (FactoryInfo){.flags = UNICODE};
    strcpy(info->vendor, VENDOR);
    return OK;
}

static int32_t count_classes(void *self UNUSED) { return COUNT(classes); }

static const char *category(Role role) {
    if (role == CONTROLLER_HALF) return "Component Controller Class";
    return role == COMPATIBILITY_LIST ? "Plugin Compatibility Class" : "Audio Module Class";
}

static Result get_class(void *self UNUSED, int32_t index, ClassInfo *info) {
    if (index < 0 || index >= COUNT(classes)) return INVALID_ARGUMENT;
    *info = (ClassInfo){.cardinality = INT32_MAX};
    memcpy(info->id, classes[index].id, sizeof info->id);
    strcpy(info->category, category(classes[index].role));
    strcpy(info->name, classes[index].name);
    return OK;
}

static Result get_class2(void *self, int32_t index, ClassInfo2 *info) {
    *info = (ClassInfo2){.sdk = "VST 3.7.14"};
    if (get_class(self, index, &info->basic) != OK) return INVALID_ARGUMENT;
    strcpy(info->subcategories, classes[index].subcategories);
    strcpy(info->vendor, VENDOR);
    snprintf(info->version, sizeof info->version, "%d.0.0", PROBE_VERSION);
    return OK;
}

static Result get_class_wide(void *self, int32_t index, ClassInfoWide *info) {
    ClassInfo2 ascii;
    if (get_class2(self, index, &ascii) != OK) return INVALID_ARGUMENT;
    *info = (ClassInfoWide){.cardinality = ascii.basic.cardinality};
    memcpy(info->id, ascii.basic.id, sizeof info->id);
    strcpy(info->category, ascii.basic.category);
    strcpy(info->subcategories, ascii.subcategories);
    widen(info->name, COUNT(info->name), ascii.basic.name);
    widen(info->vendor, COUNT(info->vendor), ascii.vendor);
    widen(info->version, COUNT(info->version), ascii.version);
    for (int i = 0; read_habits().swapped_version && info->version[i]; i++) info->version[i] <<= 8;
    widen(info->sdk, COUNT(info->sdk), ascii.sdk);
    return OK;
}

static Result create(void *self UNUSED, const uint8_t *cid, const uint8_t *iid, void **object) {
    for (const Class *class = classes; class < classes + COUNT(classes); class++) {
        /* JUCE would pair a single component with any controller class that it can create. */
        if (class->role == CONTROLLER_HALF && !live_processor_halves) continue;
        if (same_id(cid, class->id)) return create_instance(class, iid, object);
    }
    *object = NULL;
    return NO_INTERFACE;
}

EXPORT Factory *GetPluginFactory(void) {
    static const FactoryMethods methods = {
        query_factory, retain, release,    get_info,       count_classes,
        get_class,     create, get_class2, get_class_wide, set_context,
    };
    static Factory factory = {&methods};
    require(NULL, entries > 0, "GetPluginFactory before ModuleEntry");
    retain(&factory);
    return &factory;
}

EXPORT bool ModuleEntry(void *library) {
#ifdef PROBE_ENTRY_FAULT
    PROBE_ENTRY_FAULT();
#endif
    trace(NULL, "entry");
    require(NULL, library, "ModuleEntry without the library handle");
    entries++;
    return true;
}

EXPORT bool ModuleExit(void) {
    trace(NULL, "exit");
    if (!require(NULL, entries > 0, "ModuleExit without ModuleEntry")) return false;
    if (--entries) return true;
    require(NULL, live_instances == 0, "instances leaked at ModuleExit");
    require(NULL, factory_references <= 0, "factory leaked at ModuleExit");
    return true;
}
