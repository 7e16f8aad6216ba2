"""Gets a rig going for a command, and closes it whatever happens."""

import atexit
import functools
import gc
from collections.abc import Callable, Coroutine, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from plugwire.cli import log, output, signals
from plugwire.errors import PlugwireError

if TYPE_CHECKING:
    from plugwire.engine.process import EngineProcess
    from plugwire.rig.link.link import EngineLostError
    from plugwire.rig.model import Model
    from plugwire.rig.model.events import Event
    from plugwire.rig.rig import Rig
    from plugwire.rig.store import RigFile

T = TypeVar("T")


@functools.cache
def start_engine() -> "EngineProcess":
    """The command's first engine. Ask before any heavy import, so both processes boot at once."""
    from plugwire.engine.process import EngineProcess

    engine = EngineProcess()
    atexit.register(_end, engine)
    return engine


def _end(engine: "EngineProcess") -> None:
    engine.popen.kill()
    engine.popen.wait()


def open_file(path: Path | None, *, create: bool = False) -> "RigFile":
    """Claims a rig for writing; with no path, a new one that is kept only if it is worked on.

    Nothing on disk changes before `save_to`, so call that after whatever may fail. From then on
    every change is saved, the last ones as `run` ends. To only look, use `store.read`.

        with rigs.open_file(path) as file:

            async def work(rig):
                await rig.open(engine, AudioRequest(offline=True))
                rig.lanes.put(lanes)
                await rig.save_to(file)

            rigs.run(engine, file.model, plugin_path, work)

    `file.model` is None only with `create`, for a file that does not exist yet.
    """
    from plugwire.rig import store

    if path is None:
        return store.RigFile(store.scratch_path(), create=True, scratch=True)
    return store.RigFile(path, create=create)


def run(
    engine: "EngineProcess",
    model: "Model",
    plugin_path: Sequence[Path] | None,
    work: Callable[["Rig"], Coroutine[Any, Any, T]],
    *,
    notices: bool = True,
    specs: Sequence[tuple[str | None, str]] = (),
) -> T:
    """Raises StoppedError after a signal. Either way the engine is gone at the end.

    The rig is saved only if `work` calls `rig.save_to`; see `open_file`.
    """
    from plugwire.rig.loading.finder import Finder
    from plugwire.rig.rig import Rig

    async def session() -> T:
        rig = Rig(model, Finder(plugin_path or (), [spec for _, spec in specs]))
        if notices:
            rig.events.listen(_show_notice)
        try:
            return await signals.until_signal(work(rig))
        except PlugwireError:
            if failure := rig.supervisor.failure:
                raise engine_lost(failure) from None
            raise
        finally:
            await rig.close()

    gc.freeze()
    gc.enable()
    try:
        return signals.run(session())
    finally:
        _end(engine)


def engine_lost(failure: "EngineLostError") -> PlugwireError:
    return PlugwireError(f"{failure.cause}; the details are in {log.path()}")


def _show_notice(event: "Event") -> None:
    from plugwire.rig.model.events import Notice

    if isinstance(event, Notice):
        output.warn(event.message)


async def add_slots(rig: "Rig", specs: Sequence[tuple[str | None, str]], split: int | None) -> None:
    """A split goes for every slot, old or new."""
    await rig.append(specs)
    if split is not None:
        for name in list(rig.model.slots):
            await rig.rack.set_split(name, split, undoable=False)
