"""The LV2 features that this host offers, and the reason for refusing a plug-in that needs more."""

from collections.abc import Iterable

_CORE = "http://lv2plug.in/ns/lv2core#"
_EXT = "http://lv2plug.in/ns/ext/"

URID_MAP = f"{_EXT}urid#map"
URID_UNMAP = f"{_EXT}urid#unmap"
OPTIONS = f"{_EXT}options#options"
WORKER_SCHEDULE = f"{_EXT}worker#schedule"
BOUNDED_BLOCK_LENGTH = f"{_EXT}buf-size#boundedBlockLength"
FIXED_BLOCK_LENGTH = f"{_EXT}buf-size#fixedBlockLength"
POWER_OF_2_BLOCK_LENGTH = f"{_EXT}buf-size#powerOf2BlockLength"
COARSE_BLOCK_LENGTH = f"{_EXT}buf-size#coarseBlockLength"
STRICT_BOUNDS = f"{_EXT}port-props#supportsStrictBounds"
LOG = f"{_EXT}log#log"
IS_LIVE = f"{_CORE}isLive"
IN_PLACE_BROKEN = f"{_CORE}inPlaceBroken"
HARD_RT_CAPABLE = f"{_CORE}hardRTCapable"
LOAD_DEFAULT_STATE = f"{_EXT}state#loadDefaultState"
THREAD_SAFE_RESTORE = f"{_EXT}state#threadSafeRestore"
MAP_PATH = f"{_EXT}state#mapPath"
FREE_PATH = f"{_EXT}state#freePath"

WHOLE_BLOCKS = frozenset({FIXED_BLOCK_LENGTH, POWER_OF_2_BLOCK_LENGTH, COARSE_BLOCK_LENGTH})
"""Promised only to a plug-in that asks, whose slot then runs in whole blocks."""

SUPPORTED = frozenset(
    {
        *WHOLE_BLOCKS,
        STRICT_BOUNDS,
        URID_MAP,
        URID_UNMAP,
        OPTIONS,
        WORKER_SCHEDULE,
        BOUNDED_BLOCK_LENGTH,
        LOG,
        IS_LIVE,
        IN_PLACE_BROKEN,
        HARD_RT_CAPABLE,
        LOAD_DEFAULT_STATE,
        THREAD_SAFE_RESTORE,
        MAP_PATH,
        FREE_PATH,
    }
)


def refusal(required: Iterable[str]) -> str:
    """Why a plug-in that requires these features cannot run here. Empty if it can."""
    missing = sorted(set(required) - SUPPORTED)
    return f"it needs {' and '.join(missing)}, which Plugwire lacks" if missing else ""
