/* IUnitInfo: a tree of units, and the root's list of programs. */
#include "probe.h"

enum { NONE = -1, PROGRAM_LIST = 7 };

static const struct {
    const char *name;
    int32_t parent;
} units[] = {
    [ROOT_UNIT] = {"Root", NONE},
    [CURVES_UNIT] = {"Curves", ROOT_UNIT},
    [SHAPE_UNIT] = {"Shape", CURVES_UNIT},
    [TESTING_UNIT] = {"Testing", ROOT_UNIT},
};

static int32_t count_units(void *self) {
    ui_call(self, "getUnitCount");
    return COUNT(units);
}

static Result get_unit(void *self, int32_t index, UnitInfo *info) {
    ui_call(self, "getUnitInfo");
    if (index < 0 || index >= COUNT(units)) return INVALID_ARGUMENT;
    *info = (UnitInfo){.id = index,
                       .parent = units[index].parent,
                       .program_list = index == ROOT_UNIT ? PROGRAM_LIST : NONE};
    widen(info->name, TEXT_SIZE, units[index].name);
    return OK;
}

static int32_t count_lists(void *self) {
    ui_call(self, "getProgramListCount");
    return 1;
}

static Result get_list(void *self, int32_t index, ProgramListInfo *info) {
    ui_call(self, "getProgramListInfo");
    if (index != 0) return INVALID_ARGUMENT;
    *info = (ProgramListInfo){.id = PROGRAM_LIST, .programs = PROGRAMS};
    widen(info->name, TEXT_SIZE, "Factory");
    return OK;
}

static Result get_program_name(void *self, int32_t list, int32_t program, Text name) {
    Probe *probe = ui_call(self, "getProgramName");
    bool known = list == PROGRAM_LIST && program >= 0 && program < PROGRAMS;
    if (!require(probe, known, "no such program")) return INVALID_ARGUMENT;
    widen(name, TEXT_SIZE, parameter(probe, PROGRAM)->labels[program]);
    return OK;
}

static Result get_program_info(void *self UNUSED, int32_t list UNUSED, int32_t program UNUSED,
                               const char *key UNUSED, Text value UNUSED) {
    return REFUSED;
}

static Result has_pitch_names(void *self UNUSED, int32_t list UNUSED, int32_t program UNUSED) {
    return REFUSED;
}

static Result get_pitch_name(void *self UNUSED, int32_t list UNUSED, int32_t program UNUSED,
                             int16_t pitch UNUSED, Text name UNUSED) {
    return REFUSED;
}

static int32_t get_selected(void *self) {
    return ui_call(self, "getSelectedUnit")->editor.selected_unit;
}

static Result select_unit(void *self, int32_t unit) {
    ui_call(self, "selectUnit")->editor.selected_unit = unit;
    return OK;
}

static Result get_by_bus(void *self, int32_t media UNUSED, int32_t direction UNUSED,
                         int32_t bus UNUSED, int32_t channel UNUSED, int32_t *unit) {
    ui_call(self, "getUnitByBus");
    *unit = ROOT_UNIT;
    return OK;
}

static Result set_program_data(void *self UNUSED, int32_t list UNUSED, int32_t program UNUSED,
                               Stream *data UNUSED) {
    return NOT_IMPLEMENTED;
}

const UnitsMethods units_methods = {
    FACET_METHODS,    count_units,      get_unit,         count_lists,    get_list,
    get_program_name, get_program_info, has_pitch_names,  get_pitch_name, get_selected,
    select_unit,      get_by_bus,       set_program_data,
};
