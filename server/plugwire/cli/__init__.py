"""The command line. Private.

Modules that declare commands import the rig only once a command runs, so that `--help` is quick
and the engine process boots while the rest of this one loads.
"""

import contextlib
import gc
import sys
from typing import NoReturn

from plugwire.cli import signals

_ENGINE_COMMANDS = {"serve", "render", "inspect", "devices"}


def main() -> NoReturn:
    signals.catch()
    if _ENGINE_COMMANDS.intersection(sys.argv[1:2]) and "--help" not in sys.argv:
        # Imports leave next to no garbage. `rigs.run` turns it on again.
        gc.disable()
        from plugwire.cli import rigs

        # It boots while typer loads. If it fails, the command tries again and says why.
        with contextlib.suppress(Exception):
            rigs.start_engine()
    from plugwire.cli import app, log

    status = app.run()
    log.finish()
    signals.leave(status)
