"""Plays a server at random, and checks that it loses nothing and does not grow.

Engines are killed in the first half only, so that the last one has time to show a leak.
"""

import argparse
import logging
import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import numpy as np
import soundfile

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

import soak_usage
from soak_actions import Actions
from soak_model import Expected

from plugwire_client import Client
from support.osc import Surface
from support.server import Server

_FIRST_PLUGINS = ["ZamComp", "builtin:filter", "ZamEQ2", "builtin:gain"]
_RATE = 48000
# The input file's length is the loop's, and no take may run into its end.
_LOOP_SECONDS = 30
_PAUSE_SECONDS = 0.05
_CHECK_SECONDS = 1
_SETTLE_SECONDS = 3


def lasting_differences(expected: Expected, host: Client) -> list[str]:
    """An edit is acknowledged before its glide has ended."""
    deadline = time.monotonic() + _SETTLE_SECONDS
    while (found := expected.differences(host)) and time.monotonic() < deadline:
        time.sleep(0.1)
    return found


def play(server: Server, actions: Actions, seconds: float) -> bool:
    """Stops at the first loss, after which the model is no guide. Returns whether all was flat."""
    done: Counter[str] = Counter()
    samples: list[soak_usage.Sample] = []
    start = checked = time.monotonic()
    checks = 0
    actions.host.play()
    while (progress := (time.monotonic() - start) / seconds) < 1 and not actions.lost:
        actions.may_kill = progress < 0.5
        action = actions.choose()
        try:
            action()
            done[action.__name__] += 1
            if time.monotonic() > checked + _CHECK_SECONDS:
                actions.lost += lasting_differences(actions.expected, actions.host)
                samples += soak_usage.sample(server.process.pid, progress)
                checked, checks = time.monotonic(), checks + 1
        except Exception:
            actions.lost.append(f"{action.__name__} failed: {traceback.format_exc()}")
        time.sleep(_PAUSE_SECONDS)
    print(f"{done.total()} actions and {checks} checks in {time.monotonic() - start:.0f} s")
    print(", ".join(f"{name} {count}" for name, count in done.most_common()))
    print(f"{actions.kills} engines killed; {actions.reloads} slots blamed and reloaded")
    return soak_usage.report(samples)


def soak(folder: Path, minutes: float, seed: int) -> bool:
    rig, noise = folder / "soak.plugwire", folder / "noise.wav"
    frames = _RATE * _LOOP_SECONDS
    soundfile.write(noise, np.random.default_rng(seed).uniform(-0.2, 0.2, (frames, 2)), _RATE)
    env = {f"XDG_{kind}_HOME": folder / kind.lower() for kind in ("CONFIG", "DATA", "STATE")}
    plugins = [f"--plugin={name}" for name in _FIRST_PLUGINS]
    with Server(rig, "--input", noise, *plugins, env=env) as server, Surface(server) as surface:
        actions = Actions(server, surface, random.Random(seed))
        flat = play(server, actions, 60 * minutes)
        if status := server.stop():
            actions.lost.append(f"the server ended with status {status}")
    with Server(rig, env=env) as server:
        from_file = lasting_differences(actions.expected, server.client())
    lost = actions.lost + [f"in the file, {fault}" for fault in from_file]
    for fault in lost:
        print(f"Lost: {fault}")
    print(f"Verdict: {'flat' if flat else 'not flat'}, {len(lost)} changes lost or refused")
    return flat and not lost


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    # The remotes that vanish on purpose would log their own cut sockets.
    logging.getLogger("websockets.client").disabled = True
    print(f"Soaking for {options.minutes:g} minutes with seed {options.seed}", flush=True)
    with tempfile.TemporaryDirectory(prefix="plugwire-soak-") as folder:
        return not soak(Path(folder), options.minutes, options.seed)


if __name__ == "__main__":
    sys.exit(main())
