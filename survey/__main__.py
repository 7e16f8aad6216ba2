"""Takes every installed plug-in through the installed product, and prints the counts as Markdown.

A plug-in that the results file has already is passed over, so a survey that was stopped resumes.
"""

import argparse
import json
import os
import re
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from survey.batch import Batch, BatchError
from survey.product import COMMAND, Product
from survey.results import FORMATS, LIVE_PASSES, PASSES, Result, Results, markdown

_SCAN_SECONDS = 1800

_interrupted = threading.Event()


def _file(name: str) -> Path:
    if not Path(name).is_file():
        raise argparse.ArgumentTypeError(f"{name} is not a file")
    return Path(name)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m survey", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", type=re.compile, metavar="PATTERN", help="only these names or SPECs")
    add("--format", choices=FORMATS, help="only this format")
    add("--failed", nargs="?", const="any", choices=["any", *PASSES], help="only earlier failures")
    add("--again", action="store_true", help="do not pass over those that have a result")
    add("--live", action="store_true", help="only the passes that play live, which is quicker")
    add("--report", action="store_true", help="only print the results that there are")
    add("--results", type=Path, default=Path("build/survey.json"), metavar="FILE")
    add("--jobs", type=int, choices=range(1, 65), default=min(os.cpu_count() or 1, 64), metavar="N")
    add("--batch", type=int, choices=range(1, 32), default=16, metavar="N", help="plug-ins a rig")
    add("--file", type=_file, action="append", default=[], help="to offer plug-ins that take one")
    add("--time-limit", type=float, default=30, metavar="SECONDS", help="for a process")
    options = parser.parse_args()
    options.cache = options.results.absolute().with_suffix(".cache")
    return options


def _installed(folder: Path, cache: Path) -> list[Result]:
    """Each with the outcome of its scan."""
    product = Product(folder, cache, _SCAN_SECONDS)
    listing = json.loads(product.run(COMMAND, "plugins", "--json")[0])
    found = [
        Result(
            spec=("lv2:" if info["kind"] == "lv2" else "") + info["class_id"],
            name=info["name"],
            kind=info["kind"],
            location=info["location"],
            instrument="Instrument" in info["categories"],
            faults={"scan": ""},
        )
        for info in listing["plugins"]
        if info["kind"] in FORMATS
    ]
    for failure in listing["failed"]:
        place = failure["location"]
        name, refused, reason = failure["reason"].rpartition(" cannot be used: ")
        kind = "vst3" if place.lower().endswith(".vst3") else "lv2"
        found.append(Result(place, name if refused else place, kind, faults={"scan": reason}))
    return found


def _is_wanted(plugin: Result, earlier: Result | None, options: argparse.Namespace) -> bool:
    named = any(
        pattern.search(plugin.name) or pattern.search(plugin.spec) for pattern in options.names
    )
    if options.format not in (None, plugin.kind) or (options.names and not named):
        return False
    if options.failed and earlier:
        return (
            earlier.failed if options.failed == "any" else bool(earlier.faults.get(options.failed))
        )
    return not options.failed and (options.again or not earlier or _is_partial(earlier, options))


def _is_partial(earlier: Result, options: argparse.Namespace) -> bool:
    last = "replay" if options.live else "peer"
    return not earlier.failed and last not in earlier.faults | earlier.remarks


def _afresh(plugin: Result, earlier: Result | None) -> Result:
    """Ready to be tried, with what `earlier` found in the passes that do not play live."""
    faults, remarks = (
        {name: text for name, text in found.items() if name not in LIVE_PASSES}
        for found in ((earlier.faults, earlier.remarks) if earlier else ({}, {}))
    )
    return replace(plugin, faults=faults | plugin.faults, remarks=remarks)


def _batches(plugins: list[Result], size: int) -> list[list[Result]]:
    """Dealt out like cards, so that a maker's heavy plug-ins do not all run at once.

    Instruments are kept apart, since their batches are captured while they load.
    """
    batches = []
    for instrument in (False, True):
        pile = [plugin for plugin in plugins if plugin.instrument == instrument]
        count = -(-len(pile) // size)
        batches += [pile[first::count] for first in range(count)]
    return batches


def _survey(
    plugins: list[Result], folder: Path, options: argparse.Namespace, results: Results
) -> None:
    """A batch that fails is divided, until the plug-in that fails stands alone."""
    if _interrupted.is_set():
        return
    tried = [_afresh(p, results.by_spec.get(p.spec) if options.live else None) for p in plugins]
    seconds = options.time_limit * (1 + len(plugins) / 10)
    try:
        with tempfile.TemporaryDirectory(dir=folder) as own:
            Batch(Product(Path(own), options.cache, seconds), tried, options.file).run(
                only_live=options.live
            )
    except BatchError as error:
        if len(plugins) > 1:
            print(f"Dividing {len(plugins)} at {error.stage}: {error}", file=sys.stderr)
            if error.stage == "replay" and not _interrupted.is_set():
                results.keep(tried)
                options = argparse.Namespace(**vars(options) | {"live": True})
            named = {result.spec for result in error.named}
            parts = [[plugin] for plugin in plugins if plugin.spec in named]
            rest = [plugin for plugin in plugins if plugin.spec not in named]
            for part in filter(None, [*parts, rest] if parts else [rest[::2], rest[1::2]]):
                _survey(part, folder, options, results)
            return
        tried[0].judge(error.stage, str(error))
    if _interrupted.is_set():
        return  # Ctrl-C reaches the product too, so these results may be false.
    results.keep(tried)
    failed = ", ".join(result.name for result in tried if result.failed) or "none"
    print(
        f"{len(results.by_spec)} done. Of the last {len(tried)}, failed: {failed}", file=sys.stderr
    )


def main() -> None:
    options = _arguments()
    results = Results(options.results)
    if not options.report:
        with tempfile.TemporaryDirectory(prefix="plugwire-survey-") as name:
            folder = Path(name)
            found = _installed(folder, options.cache)
            wanted = [p for p in found if _is_wanted(p, results.by_spec.get(p.spec), options)]
            results.keep([plugin for plugin in wanted if plugin.failed])
            usable = [plugin for plugin in wanted if not plugin.failed]
            print(f"Surveying {len(usable)} plug-ins", file=sys.stderr)
            batches = _batches(usable, options.batch)
            with ThreadPoolExecutor(options.jobs) as pool:
                jobs = [pool.submit(_survey, b, folder, options, results) for b in batches]
                try:
                    for job in jobs:
                        job.result()
                finally:
                    _interrupted.set()
    print(markdown(list(results.by_spec.values())))


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command goes on from here.")
