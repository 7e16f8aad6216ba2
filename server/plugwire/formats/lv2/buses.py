"""Gathers a plug-in's audio ports, which are all mono, into buses."""

import re
from dataclasses import dataclass

from plugwire.hosting import Bus

_WIDEST = 64
# With no groups to say otherwise, more outputs than this are a stereo mix and direct outs.
_WIDEST_MAIN = 8
_SIDE_CHAIN = re.compile(r"side.?chain|(?<![a-z])(sc|key)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class AudioPort:
    """What a bundle says of an audio port."""

    index: int
    symbol: str
    name: str
    group: str
    """Its group's name, if it has one."""
    in_main_group: bool
    is_side_chain: bool


Layout = list[tuple[Bus, list[int]]]
"""Each bus with its ports' indices. The main bus comes first."""


def inputs(ports: list[AudioPort]) -> Layout:
    side = [port for port in ports if port.is_side_chain]
    if not side:
        side = [port for port in ports if _SIDE_CHAIN.search(f"{port.symbol} {port.name}")]
        side = side if len(side) < len(ports) else []
    layout = _grouped([port for port in ports if port not in side], "Input")
    layout[1:1] = _buses("Side-chain", side, main=False)
    return layout


def outputs(ports: list[AudioPort]) -> Layout:
    return _grouped(ports, "Output")


def _grouped(ports: list[AudioPort], unnamed: str) -> Layout:
    groups: dict[str, list[AudioPort]] = {}
    for port in sorted(ports, key=lambda port: not port.in_main_group):
        groups.setdefault(port.group or unnamed, []).append(port)
    if len(ports) == 2 and not any(port.in_main_group for port in ports):
        groups = {unnamed if len(groups) > 1 else next(iter(groups)): ports}
    elif list(groups) == [unnamed] and len(ports) > _WIDEST_MAIN:
        groups = {unnamed: ports[:2], f"Other {unnamed.lower()}s": ports[2:]}
    layout: Layout = []
    for name, members in groups.items():
        layout += _buses(name, members, main=not layout)
    return layout


def _buses(name: str, ports: list[AudioPort], *, main: bool) -> Layout:
    parts = [ports[start : start + _WIDEST] for start in range(0, len(ports), _WIDEST)]
    return [
        (Bus(name, len(part), main and part is parts[0]), [port.index for port in part])
        for part in parts
    ]
