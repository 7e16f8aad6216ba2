import pytest

from plugwire.errors import PlugwireError
from plugwire.hosting import ParameterGroup, RestartFlags, State
from support.processors import Bench, write

MAPPING_CHANGED = ("restart", RestartFlags.PARAM_ID_MAPPING_CHANGED)


@pytest.fixture
def make(tmp_path):
    def make(*lines):
        body = "\n ".join(["class P(Processor):", "def process(self, block): pass", *lines])
        return Bench(write(tmp_path, body))

    return make


def texts(bench):
    plugin = bench.plugin
    return [plugin.to_text(info.id, plugin.get_value(info.id)) for info in plugin.parameters()]


def test_groups_become_units_and_programs_move_the_controller(make):
    bench = make(
        "a = Parameter(id=1, group='Filter/Envelope', midi=74)",
        "p = Parameter.program({'Low': {}, 'High': {'a': 1}}, id=2)",
    )
    assert bench.plugin.groups() == [
        ParameterGroup(0, -1, "Root", ("Low", "High")),
        ParameterGroup(1, 0, "Filter"),
        ParameterGroup(2, 1, "Envelope"),
    ]
    assert bench.plugin.midi_map() == {(channel, 74): 1 for channel in range(16)}
    bench.plugin.set_value(2, 1.0)
    assert texts(bench) == ["1.000", "High"]
    assert bench.host.calls == [("restart", RestartFlags.PARAM_VALUES_CHANGED)]


def test_the_hook_can_retitle_and_reassign_one_instance(make):
    bench = make(
        "a = Parameter(id=1, midi=1)",
        "def on_value(self, p, plain): self.retitle(p, 'Time', 'ms'); self.assign_midi(p, 2)",
    )
    bench.plugin.set_value(1, 0.0)
    assert not bench.host.calls
    bench.plugin.set_value(1, 0.5)
    (info,) = bench.plugin.parameters()
    assert (info.title, info.units, bench.processor.a.title) == ("Time", "ms", "A")
    assert bench.plugin.from_text(1, "0.25 ms") == 0.25
    assert {midi for _, midi in bench.plugin.midi_map()} == {2}
    assert bench.host.calls[0] == ("restart", RestartFlags.PARAM_TITLES_CHANGED)


def test_own_edits_are_gestures_and_groups(make):
    bench = make("a = Parameter(0, 10, id=1)", "b = Parameter(id=2)")
    processor = bench.processor
    processor.begin_gesture(processor.a)
    processor.edit({processor.a: 5, processor.b: 1})
    processor.end_gesture(processor.a)
    assert bench.host.calls == [
        ("begin_edit", 1),
        ("start_group_edit",),
        ("begin_edit", 2),
        ("perform_edit", 1, 0.5),
        ("perform_edit", 2, 1.0),
        ("end_edit", 2),
        ("finish_group_edit",),
        ("end_edit", 1),
    ]
    assert bench.plugin.get_value(1) == 0.5


def test_state_holds_the_processors_values_and_extra_bytes(make):
    lines = (
        "a = Parameter(20, 20000, log=True, id=1)",
        "def save_state(self): return b'\\xff'",
        "def load_state(self, data): self.data = data",
    )
    old, new = make(*lines), make(*lines)
    old.run(a=[(0, 0.123456789)])
    old.plugin.set_value(1, 0.9)
    new.plugin.set_state(old.plugin.get_state())
    assert (new.plugin.get_value(1), new.processor.data) == (0.123456789, b"\xff")
    assert new.plugin.get_state() == old.plugin.get_state()
    assert not new.host.calls


def test_new_steps_and_ranges_keep_what_was_saved(make):
    old = make("a = Parameter.choice(['X', 'Z'], 'Z')", "b = Parameter(0, 2, 2, steps=2)")
    new = make("a = Parameter.choice(['X', 'Y', 'Z', 'W'])", "b = Parameter(0, 3, steps=3)")
    new.plugin.set_state(old.plugin.get_state())
    assert texts(new) == ["Z", "2"]


def test_a_new_version_swaps_ids_once(make):
    old = make("version = '1'", "a = Parameter(0, 1, 1, id=1)", "b = Parameter(id=2)")
    new = make(
        "version = '2'",
        "a, b = Parameter(id=1), Parameter(id=2)",
        "remap = {'1': {1: b, 'b': a}}",
    )
    new.plugin.set_state(old.plugin.get_state())
    assert [new.plugin.remap(new.info.class_id, param) for param in (1, 2, 3)] == [2, 1, None]
    new.plugin.set_state(new.plugin.get_state())
    assert new.plugin.remap(new.info.class_id, 1) == 1
    assert (texts(new), new.host.calls) == (["0.000", "1.000"], [MAPPING_CHANGED])


def test_a_changed_id_needs_no_table(make):
    old, new = make("a = Parameter(id=1)"), make("a = Parameter(id=5)")
    new.plugin.set_state(old.plugin.get_state())
    assert (new.plugin.remap(new.info.class_id, 1), new.host.calls) == (5, [MAPPING_CHANGED])


def test_a_replacement_maps_ids_and_takes_the_old_state(make):
    old = make("class_id = 'old'", "volume = Parameter(0, 1, 0.5, id=0)")
    new = make("replaces = ('old',)", "a = Parameter(0, 2, id=7)", "remap = {'old': {0: a}}")
    assert [new.plugin.remap("old", param) for param in (0, 7)] == [7, None]
    new.plugin.set_state(old.plugin.get_state())
    assert new.plugin.get_value(7) == 0.25


def test_a_damaged_or_foreign_state_changes_nothing(make):
    bench, foreign = make("a = Parameter(id=1)"), make("class_id = 'other'")
    bench.run(a=[(0, 0.5)])
    good = bench.plugin.get_state()
    for data in (b"", b"[]", b"\xff", good.component[:-9], foreign.plugin.get_state().component):
        with pytest.raises(PlugwireError, match="the state"):
            bench.plugin.set_state(State(data))
    assert bench.plugin.get_state() == good


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("def (", "invalid syntax"),
        ("a = Parameter(1, 0)", "the minimum"),
        ("import absent_module", "ModuleNotFoundError"),
        ("def __init__(self): raise SystemExit(3)", "SystemExit: 3"),
        ("def prepare(self, setup): np.linspace(0, 1, -1)", "ValueError"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(make, line, cause):
    with pytest.raises(PlugwireError, match=rf"processor\.py, line 6: .*{cause}"):
        make(line)
