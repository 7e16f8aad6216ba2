"""The command line. Private.

Modules that declare commands import the rig only once a command runs, so that `--help` is quick
and the engine process boots while the rest of this one loads.
"""

from typing import NoReturn

from plugwire.cli import signals


def main() -> NoReturn:
    signals.catch()
    from plugwire.cli import app

    signals.leave(app.run())
