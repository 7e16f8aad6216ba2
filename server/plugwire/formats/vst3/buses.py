"""Reads a component's buses, agrees on their widths, and switches them on."""

from collections.abc import Iterator
from ctypes import byref, c_uint64

from plugwire.formats.vst3.objects import Reference
from plugwire.formats.vst3.structs import BusRecord, wide_text
from plugwire.hosting import Bus, Setup
from plugwire.system.vst3 import OK

_AUDIO, _EVENTS = 0, 1
_INPUT, _OUTPUT = 0, 1
_MAIN_ROLE = 0
_CONTROL_VOLTAGE = 2

# One bit a speaker: mono, L R C, quad, 6.1 and 7.1. The other usual layouts fill the lowest bits.
_SPEAKERS = {1: 1 << 19, 4: 0x33, 7: 0x13F, 8: 0x63F}

Layout = tuple[tuple[int, ...], ...]
"""The speaker arrangement of every audio bus: the inputs, then the outputs."""


def arrangement_of(channels: int) -> int:
    return _SPEAKERS.get(channels, (1 << min(channels, 64)) - 1)


class Buses:
    """The audio and event buses of one plug-in."""

    def __init__(self, component: Reference, processor: Reference) -> None:
        self._component = component
        self._processor = processor
        self._default = self._layout()

    def read(self) -> tuple[tuple[Bus, ...], tuple[Bus, ...]]:
        return self._read_side(_INPUT), self._read_side(_OUTPUT)

    def takes_notes(self) -> bool:
        return bool(self._component.get_bus_count(_EVENTS, _INPUT) > 0)

    def negotiate(self, channels: int) -> None:
        """If every offer is refused, the plug-in keeps the layout that it reports."""
        refused = set()
        for layout in self._offers(channels):
            if layout not in refused and self._offer(layout):
                return
            refused.add(layout)

    def switch_on(self, setup: Setup) -> None:
        """Sets every audio bus, so that one from an earlier activation does not stay on."""
        for direction, buses in enumerate(self.read()):
            fed = direction == _INPUT and setup.side_chain
            side_chain = _first_aux(buses) if fed else None
            for index, bus in enumerate(buses):
                active = bus.main or index == side_chain
                self._component.activate_bus(_AUDIO, direction, index, active)
        if self.takes_notes():
            self._component.activate_bus(_EVENTS, _INPUT, 0, True)

    def _offers(self, channels: int) -> Iterator[Layout]:
        """Best first. Lazy, because a plug-in answers a refused offer by changing its layout."""
        start, sides = self._layout(), self.read()

        def resized(inputs: int, outputs: int, side_chain: bool) -> Layout:
            layout = [list(side) for side in start]
            for direction, width in enumerate((inputs, outputs)):
                buses = sides[direction]
                side_bus = _first_aux(buses) if side_chain and direction == _INPUT else None
                for index, bus in enumerate(buses):
                    if (bus.main or index == side_bus) and bus.channels != width:
                        layout[direction][index] = arrangement_of(width)
            return tuple(map(tuple, layout))

        yield resized(channels, channels, side_chain=False)
        counter_offer = self._layout()
        reaches_width = any(bus.main and bus.channels >= channels for bus in self.read()[_OUTPUT])
        yield resized(channels, channels, side_chain=True)
        if reaches_width:
            yield counter_offer
        for inputs, outputs in [(2, 2), (1, 2)] if channels > 2 else [(1, 2)]:
            yield resized(inputs, outputs, side_chain=False)
            yield resized(inputs, outputs, side_chain=True)
        yield counter_offer
        if list(map(len, self._default)) == list(map(len, start)):
            yield self._default

    def _offer(self, layout: Layout) -> bool:
        inputs, outputs = ((c_uint64 * len(side))(*side) for side in layout)
        result = self._processor.set_bus_arrangements(inputs, len(inputs), outputs, len(outputs))
        return bool(result == OK)

    def _layout(self) -> Layout:
        return tuple(
            tuple(arrangement for _, arrangement in self._records(direction))
            for direction in (_INPUT, _OUTPUT)
        )

    def _records(self, direction: int) -> Iterator[tuple[BusRecord, int]]:
        for index in range(self._component.get_bus_count(_AUDIO, direction)):
            record, speakers = BusRecord(), c_uint64()
            self._component.get_bus_info(_AUDIO, direction, index, byref(record))
            known = self._processor.get_bus_arrangement(direction, index, byref(speakers)) == OK
            if known and speakers.value:
                yield record, speakers.value
            else:
                yield record, arrangement_of(max(record.channels, 0))

    def _read_side(self, direction: int) -> tuple[Bus, ...]:
        buses: list[Bus] = []
        for record, arrangement in self._records(direction):
            audible = record.role == _MAIN_ROLE and not record.flags & _CONTROL_VOLTAGE
            main = audible and not any(bus.main for bus in buses)
            buses.append(Bus(wide_text(record.name), arrangement.bit_count(), main))
        return tuple(buses)


def _first_aux(inputs: tuple[Bus, ...]) -> int | None:
    return next((index for index, bus in enumerate(inputs) if not bus.main), None)
