import numpy as np

from plugwire.engine.catalog.catalog import Catalog
from support.processors import Bench, write

HALVER = """
class P(Processor):
    name = "Halver"

    def process(self, block):
        block.output[:] = block.input / 2
"""


def test_an_installed_processor_is_found_by_name_and_plays(tmp_path, monkeypatch):
    write(tmp_path, HALVER, "installed_halver.py")
    record = tmp_path / "installed_halver-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: installed-halver\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[plugwire.processors]\nhalver = installed_halver:P\n")
    monkeypatch.syspath_prepend(tmp_path)
    np.testing.assert_array_equal(Bench(Catalog().resolve("Halver").location).run(), 0.5)
