"""Builds the Probe test plug-in and reads its log. See tests/probe/README.md."""

import fcntl
import hashlib
import platform
import re
import shutil
import subprocess
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_SOURCES = _ROOT / "tests" / "probe"
_FLAGS = [
    *("-std=c11", "-D_GNU_SOURCE", "-O1", "-Wall", "-Wextra", "-Werror"),
    *("-shared", "-fPIC", "-pthread", "-fvisibility=hidden", "-Wl,--no-undefined"),
]
# The bundle's name and its definitions.
VARIANTS = {
    "v1": ("Probe", []),
    "v2": ("Probe", ["-DPROBE_VERSION=2"]),
    "successor-json": ("ProbeSuccessor", ["-DPROBE_SUCCESSOR"]),
    "successor-class": ("ProbeSuccessor", ["-DPROBE_SUCCESSOR", "-DPROBE_COMPATIBILITY_CLASS"]),
    "crash-scan": ("ProbeCrash", ["-DPROBE_ENTRY_FAULT=crash"]),
    "hang-scan": ("ProbeHang", ["-DPROBE_ENTRY_FAULT=hang"]),
}


def _class_id(number):
    return f"506C75677769726550726F62{number:08X}"


_KINDS = ["", "Split", "Mono", "Widener", "Synth", "Generator", "Bare", "No Bypass", "Many"]
CLASS_IDS = {f"Probe {kind}".strip(): _class_id(n) for n, kind in enumerate(_KINDS, 1)}
CLASS_ID = CLASS_IDS["Probe"]
SUCCESSOR_CLASS_ID = _class_id(11)

LEVEL, OTHER = 0, 2**31 - 1
STEPS, GAIN, ANGLE, METER, HIDDEN, MANUAL, BYPASS, PROGRAM = range(2, 10)
SIGNAL, LATENCY, TAIL, ACTION, ADDED = range(10, 15)
FIRST_EXTRA = 1000

SIGNALS = [
    *("Curves", "Steps", "Through", "Through Plus Curve", "Side Chain", "Position", "Tempo"),
    *("Transport", "NaN", "Notes", "Gain", "Manual"),
]
ACTIONS = [
    *("None", "Values", "Titles", "IO", "Bus Titles", "MIDI Assignment", "Reload", "Pass On"),
    *("Two Flags", "Other Thread", "Restart Loop", "Edit", "Perform Only", "Group Edit", "Dirty"),
    *("Echo", "Run Loop Edit", "Late Edit", "Unlisted Edit"),
    *("Crash Process", "Hang Process", "Crash State", "Hang State"),
]
LATENCIES = [0, 64, 480, 5000]
TAILS = ["None", "4800", "Infinite"]


def build(variant="v1"):
    """Return the variant's bundle, alone in its folder, and compile it if need be."""
    name, definitions = VARIANTS[variant]
    sources = sorted(p for p in _SOURCES.iterdir() if p.suffix in {".c", ".h", ".json5"})
    digest = hashlib.sha256(repr((_FLAGS, definitions)).encode())
    for source in sources:
        digest.update(source.read_bytes())
    folder = _ROOT / "build" / "probe" / f"{variant}-{digest.hexdigest()[:12]}"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with (folder.parent / f"{variant}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            # Built aside, so that an interrupted build is never taken for a whole one.
            partial = folder.with_suffix(".partial")
            contents = partial / f"{name}.vst3" / "Contents"
            binary = contents / f"{platform.machine()}-linux" / f"{name}.so"
            binary.parent.mkdir(parents=True, exist_ok=True)
            units = [source for source in sources if source.suffix == ".c"]
            subprocess.run(["cc", *_FLAGS, *definitions, *units, "-lm", "-o", binary], check=True)
            if variant == "successor-json":
                (contents / "Resources").mkdir(exist_ok=True)
                shutil.copy(_SOURCES / "moduleinfo.json5", contents / "Resources/moduleinfo.json")
            partial.rename(folder)
    return folder / f"{name}.vst3"


def _choice(labels, name):
    def key(label):
        return re.sub(r"[\W_]", "", str(label)).lower()

    values = {key(label): step / (len(labels) - 1) for step, label in enumerate(labels)}
    if key(name) not in values:
        raise ValueError(f"{name!r} is not one of {labels}")
    return values[key(name)]


def signal(name):
    """The normalized value of a signal. Case, spaces and punctuation do not matter."""
    return _choice(SIGNALS, name)


def action(name):
    return _choice(ACTIONS, name)


def latency(frames):
    return _choice(LATENCIES, frames)


def tail(name):
    return _choice(TAILS, name)


def midi_controller(channel, number):
    """The ID of Probe Synth's parameter for a MIDI controller."""
    return FIRST_EXTRA + channel * 130 + number


def extra_weight(parameter_id):
    """What a controller or an extra at full value adds to channel 1 of the Notes signal."""
    return (parameter_id - FIRST_EXTRA + 1) / 4096


def _entries(log, prefix):
    lines = Path(log).read_text().splitlines() if Path(log).exists() else []
    return [line.removeprefix(prefix) for line in lines if line.startswith(prefix)]


def violations(log):
    """The broken rules, each as "<class> <rule>"."""
    return _entries(log, "violation: ")


def calls(log, plugin=None):
    """The trace, each as "<class> <method> <args>"; for one class, as "<method> <args>"."""
    if plugin is None:
        return _entries(log, "call: ")
    # Methods start in lower case, and the rest of a longer class name does not.
    return [call for call in _entries(log, f"call: {plugin} ") if call[0].islower()]


def controller_messages(log):
    """Each as (channel, number, value, frame since activation). The frame of a flush is -1."""
    rows = (entry.split() for entry in _entries(log, "call: Probe Synth controller "))
    return [(int(channel), int(n), float(value), int(frame)) for channel, n, value, frame in rows]
