"""The quick way through an exported CSV file gives what the careful way does."""

import numpy as np
import pytest

from plugwire.automation.table import clean as table_clean
from plugwire.automation.table import table
from plugwire.errors import PlugwireError

VALUES = (np.random.default_rng(1).random(12_000) ** 9).tolist()
ROWS = "".join(f"{v * 900!r},fx.{n % 2},{'ab7'[n % 3]},{v!r}\r\n" for n, v in enumerate(VALUES))
CLEAN = f"time,slot,param,value\r\n{ROWS}"


def test_both_ways_agree():
    titled = CLEAN.replace("time", "Time")
    assert table_clean.tables(CLEAN)
    assert table_clean.tables(titled) is None
    quick, careful = ([vars(c) for c in table.read(t.encode(), "f")] for t in (CLEAN, titled))
    np.testing.assert_equal(quick, careful)


@pytest.mark.parametrize("row", ["1,fx,a,1.5\n", "2000000,fx,a,0\n", "1,fx,a"])
def test_a_bad_last_row_is_still_named(row):
    with pytest.raises(PlugwireError, match="line 12002"):
        table.read((CLEAN + row).encode(), "f")
