"""Finds the routes that lead to channels which are not open."""

from plugwire.engine.ipc.messages import OFFLINE, AudioReport
from plugwire.rig.model.model import Track, Tracks


def _outputs(track: Track) -> tuple[int, ...]:
    if track.outputs is not None:
        return track.outputs
    made = [bus.channels for p in track.places for bus in p.slot.wiring.outputs if bus.main]
    return tuple(range(max([track.channels, *made])))


def missing_inputs(tracks: Tracks, audio: AudioReport) -> list[str]:
    """One line for each. A mono input stands in for every channel."""
    routes = [(f"track {track.name}", track.inputs) for track in tracks]
    routes += [(f"{p.slot.name}'s side-chain", p.side_inputs) for t in tracks for p in t.places]
    return [
        f"{owner} hears silence on input {max(route)}, since {audio.inputs} inputs are open; "
        f"use --input device --channels {max(route) + 1}, or a file with that many"
        for owner, route in routes
        if route and audio.inputs != 1 and max(route) >= audio.inputs
    ]


def missing_channels(tracks: Tracks, audio: AudioReport) -> list[str]:
    """A render makes as many outputs as it needs."""
    return missing_inputs(tracks, audio) + [
        f"track {track.name} is not heard on output {last}, since {audio.outputs} outputs are "
        f"open; start with --channels {last + 1}"
        for track in tracks
        if audio.device != OFFLINE and (last := max(_outputs(track), default=0)) >= audio.outputs
    ]
