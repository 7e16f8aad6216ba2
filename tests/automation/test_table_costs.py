"""Small files that once took time in proportion to the square of their size."""

import csv
import tracemalloc

import pytest

from plugwire.automation.table import table
from plugwire.automation.table.csv_file import read_csv
from plugwire.errors import PlugwireError


def test_each_sep_line_replaces_the_one_before(monkeypatch):
    tries, reader = [], csv.reader

    def counting(*args, **options):
        tries.append(options["delimiter"])
        return reader(*args, **options)

    monkeypatch.setattr(csv, "reader", counting)
    text = "".join(f"sep={chr(0x4E00 + line)}\n" for line in range(900))
    with pytest.raises(PlugwireError, match="no header"):
        table.read(text.encode(), "lanes.csv")
    assert len(tries) <= 5 * 900


def test_short_rows_cost_nothing_for_the_width_of_the_header():
    width = 20_000
    _, reading = read_csv("time,param,value" + "," * width + "plain\n0,a,1\n" + "\n" * 50 + "2,b\n")
    assert next(reading) == (2, ["0", "", "a", "1", ""])
    tracemalloc.start()
    try:
        assert next(reading) == (53, ["2", "", "b", "", ""])
        assert tracemalloc.get_traced_memory()[1] < width
    finally:
        tracemalloc.stop()
