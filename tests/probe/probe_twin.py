"""The Probe's parameters and actions, as a Python processor."""

import threading

from plugwire.sdk import Parameter, Processor, Restart

ACTIONS = [
    *("None", "Values", "Titles", "IO", "Bus Titles", "MIDI Assignment", "Reload", "Pass On"),
    *("Two Flags", "Other Thread", "Restart Loop", "Edit", "Perform Only", "Group Edit", "Dirty"),
    *("Echo", "Late Edit", "Raise"),
]
LATENCIES = ["0", "64", "480", "5000"]


class Twin(Processor):
    name = "Probe Twin"
    class_id = "test:twin"

    level = Parameter(0, 1, default=0.5, id=0, group="Curves", midi=1)
    other = Parameter(0, 1, default=0, id=2**31 - 1, group="Curves")
    steps = Parameter.choice(["One", "Two", "Three", "Four"], id=2, group="Curves")
    gain = Parameter(-60, 20, default=0, units="dB", id=3, group="Curves/Shape")
    angle = Parameter(0, 360, default=0, units="deg", wrap=True, id=4, group="Curves/Shape")
    meter = Parameter(0, 1, default=0, read_only=True, id=5)
    hidden = Parameter(0, 1, default=0, hidden=True, id=6)
    manual = Parameter(0, 1, default=0, automate=False, id=7)
    bypass = Parameter.bypass(id=8)
    program = Parameter.program(
        {
            "Init": {},
            "Quiet": {"level": 0.125, "other": 0.25, "steps": "Two"},
            "Loud": {"level": 0.875, "other": 0.75, "steps": "Three"},
        },
        id=9,
    )
    delay = Parameter.choice(LATENCIES, title="Latency", id=11, group="Testing")
    action = Parameter.choice(ACTIONS, id=13, group="Testing")

    def __init__(self):
        self.revision = 0
        self.selected = "None"

    def prepare(self, setup):
        self.latency = int(LATENCIES[int(self.controller_value(self.delay))])
        if self.selected == "Restart Loop":
            self.restart(Restart.PARAM_VALUES_CHANGED | Restart.LATENCY_CHANGED)

    def process(self, block):
        block.output[0::2] = block.curve(self.level)
        block.output[1::2] = block.curve(self.other)
        block.report(self.meter, block.value(self.level))

    def save_state(self):
        return bytes([self.revision])

    def load_state(self, data):
        self.revision = data[0]
        self.edit_late()

    def edit_late(self):
        if self.selected == "Late Edit":
            threading.Timer(0.01, self.edit, [{self.level: 0.75}]).start()

    def on_value(self, parameter, plain):
        if parameter is self.delay:
            self.restart(Restart.LATENCY_CHANGED)
        elif parameter is self.program:
            self.edit_late()
        elif parameter is self.level and self.selected == "Echo":
            self.edit({self.other: plain})
        elif parameter is self.action and self._told:
            self.selected = ACTIONS[int(plain)]
            self.act()

    @property
    def _told(self):
        """A state does not act, as the Probe's holds no action."""
        return self._controller.host.answering == self.action.id

    def change_level_quietly(self):
        self._controller.values[self.level] = 0.75

    def act(self):
        match self.selected:
            case "Values":
                self.change_level_quietly()
                self.restart(Restart.PARAM_VALUES_CHANGED)
            case "Other Thread":
                self.change_level_quietly()
                threading.Thread(target=self.restart, args=[Restart.PARAM_VALUES_CHANGED]).start()
            case "Titles":
                self.retitle(self.level, "Loudness")
            case "Two Flags":
                self.change_level_quietly()
                self.restart(Restart.PARAM_VALUES_CHANGED)
                self.retitle(self.level, "Loudness")
            case "IO":
                self.input_channels = self.output_channels = 1
                self.restart(Restart.IO_CHANGED)
            case "Bus Titles":
                self.bus_titles = [f"Renamed {title}" for title in self.bus_titles]
                self.restart(Restart.IO_TITLES_CHANGED)
            case "MIDI Assignment":
                self.assign_midi(self.other, 1)
            case "Reload":
                self.restart(Restart.RELOAD_COMPONENT)
            case "Pass On":
                self.restart(Restart.ROUTING_INFO_CHANGED)
            case "Restart Loop":
                self.restart(Restart.PARAM_VALUES_CHANGED | Restart.LATENCY_CHANGED)
            case "Edit":
                self.edit({self.level: 0.75})
            case "Perform Only":
                self.change_level_quietly()
                self._controller.host.perform_edit(self.level.id, 0.75)
            case "Group Edit":
                self.edit({self.level: 0.75, self.other: 0.25})
            case "Dirty":
                self.revision += 1
                self.mark_dirty()
            case "Raise":
                raise RuntimeError("asked to")


class Reloader(Processor):
    name = "Probe Reloader"
    class_id = "test:reloader"

    def prepare(self, setup):
        self.restart(Restart.RELOAD_COMPONENT)

    def process(self, block):
        block.output[:] = block.input
