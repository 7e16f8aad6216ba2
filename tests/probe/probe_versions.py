"""A Python processor, its next version and its successor, which change as the Probe's do."""

from plugwire.sdk import Parameter, Processor

LABELS = ["One", "Two", "Three", "Four"]


class Curves(Processor):
    """Sounds like the Probe's first two signals."""

    signal = Parameter.choice(["Curves", "Steps"], id=10)

    def process(self, block):
        level, other, steps = map(block.curve, (self.level, self.other, self.steps))
        pair = (steps / self.steps.steps, level) if block.value(self.signal) else (level, other)
        block.output[0], block.output[1] = pair


class First(Curves):
    name, class_id, version = "Probe", "test:versions", "1"

    level = Parameter(0, 1, default=0.5, id=0)
    other = Parameter(0, 1, default=0, id=2**31 - 1)
    steps = Parameter.choice(LABELS, id=2)
    gain = Parameter(-60, 20, default=0, units="dB", id=3)
    angle = Parameter(0, 360, default=0, id=4)


class Second(Curves):
    """Its new step comes first, its gain has a wider range, and angle's ID has a new use."""

    name, class_id, version = "Probe", "test:versions", "2"

    level = Parameter(0, 1, default=0.5, id=2**31 - 1)
    other = Parameter(0, 1, default=0, id=0)
    steps = Parameter.choice(["Zero", *LABELS], id=2)
    gain = Parameter(-90, 30, default=0, units="dB", id=3)
    width = Parameter(0, 1, default=1, id=4)

    remap = {"1": {"angle": None}}  # noqa: RUF012


class Successor(Curves):
    name, class_id, replaces = "Probe Successor", "test:successor", ("test:versions",)

    level = Parameter(0, 1, default=0.5, id=100)
    other = Parameter(0, 1, default=0, id=101)
    steps = Parameter.choice(LABELS, id=102)
    gain = Parameter(-90, 30, default=0, units="dB", id=103)
    angle = Parameter(0, 360, default=0, id=104)
