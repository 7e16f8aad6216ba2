"""The parts that the synth plays by itself. They share eight bars of chords in A minor."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

from plugwire.sdk import Transport

STEPS_PER_QUARTER = 8
BAR = 4 * STEPS_PER_QUARTER
_SIXTEENTH = STEPS_PER_QUARTER // 4

# A bass note, and the chord above it.
_HARMONY = (
    (33, (57, 60, 64, 67)),  # Am7
    (29, (57, 60, 64, 65)),  # Fmaj7
    (36, (55, 60, 64, 67)),  # C
    (31, (55, 59, 62, 67)),  # G
    (33, (57, 60, 64, 67)),  # Am7
    (29, (57, 60, 65, 69)),  # F
    (38, (57, 60, 62, 65)),  # Dm7
    (28, (55, 59, 62, 64)),  # Em7
)
# The arpeggio's accents spell a tune: five notes a bar, on these sixteenths.
_ACCENTS = (0, 3, 6, 10, 13)
_TUNE = (
    (76, 72, 76, 79, 76),
    (77, 76, 72, 69, 72),
    (76, 72, 76, 79, 84),
    (83, 79, 74, 71, 74),
    (76, 72, 76, 79, 81),
    (84, 81, 77, 76, 77),
    (81, 77, 74, 72, 74),
    (76, 79, 74, 71, 67),
)
LENGTH = BAR * len(_HARMONY)

# Rounding in the transport must not push a step that falls on a frame to the next one.
_SLACK_FRAMES = 1e-3


class Hit(NamedTuple):
    """A note of a pattern. Its start and length are in steps."""

    start: int
    length: int
    pitch: int
    velocity: float


def _arpeggio(bar: int) -> Iterator[Hit]:
    chord, tune = _HARMONY[bar][1], dict(zip(_ACCENTS, _TUNE[bar], strict=True))
    for index, degree in enumerate((0, 0, 2, 0, 1, 3, 0, 0, 2, 3, 0, 1, 2, 0, 3, 2)):
        if index in tune:
            yield Hit(index * _SIXTEENTH, 3, tune[index], 1.0)
        else:
            yield Hit(index * _SIXTEENTH, 1, chord[degree], 0.55)


def _chords(bar: int) -> Iterator[Hit]:
    return (Hit(0, BAR - 1, pitch, 0.7) for pitch in _HARMONY[bar][1])


def _bass(bar: int) -> Iterator[Hit]:
    root = _HARMONY[bar][0]
    yield from (Hit(index * _SIXTEENTH, 3, root, 1.0) for index in (2, 6, 10))
    yield Hit(13 * _SIXTEENTH, 1, root + 12, 0.6)
    yield Hit(14 * _SIXTEENTH, 2, root, 1.0)
    yield Hit(15 * _SIXTEENTH, 1, root + (7 if bar % 2 else 12), 0.7)


def _pulse(bar: int) -> Iterator[Hit]:
    yield from (Hit(beat * STEPS_PER_QUARTER, 3, 33, 1.0) for beat in range(4))
    if bar % 4 == 3:
        yield Hit(15 * _SIXTEENTH, 1, 33, 0.5)


_PARTS = {"Arpeggio": _arpeggio, "Chords": _chords, "Bass": _bass, "Pulse": _pulse}
PATTERNS = ("Off", *_PARTS)


@functools.cache
def score(pattern: int) -> list[tuple[Hit, ...]]:
    """The notes that are down during each step."""
    steps: list[tuple[Hit, ...]] = [()] * LENGTH
    if part := _PARTS.get(PATTERNS[pattern]):
        for bar in range(len(_HARMONY)):
            for hit in part(bar):
                start = bar * BAR + hit.start
                for step in range(start, start + hit.length):
                    steps[step] += (hit._replace(start=start),)
    return steps


class Cue(NamedTuple):
    """A change in the notes that a pattern holds.

    From this frame on, these notes are down. Those that are `struck` start afresh.
    """

    offset: int
    down: tuple[Hit, ...]
    struck: tuple[Hit, ...] = ()


def cues(
    pattern: int, transport: Transport, rate: float, start: int, stop: int, down: tuple[Hit, ...]
) -> list[Cue]:
    """What changes in a stretch of a block, given the notes that are `down` before it."""
    if not (pattern and transport.playing):
        return [Cue(start, ())] if down else []
    steps = score(pattern)
    frames_per_step = 60 * rate / (transport.tempo * STEPS_PER_QUARTER)
    origin = transport.quarter_notes * STEPS_PER_QUARTER
    step = math.floor(origin + (start - 1 + _SLACK_FRAMES) / frames_per_step)
    found = [] if steps[step % LENGTH] is down else [Cue(start, steps[step % LENGTH])]
    while (offset := math.ceil((step + 1 - origin) * frames_per_step - _SLACK_FRAMES)) < stop:
        if offset <= start:
            found.clear()
        step += 1
        hits = steps[step % LENGTH]
        struck = tuple(hit for hit in hits if hit.start == step % LENGTH)
        found.append(Cue(max(offset, start), hits, struck))
    return found
