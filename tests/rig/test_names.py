import pytest

from plugwire.errors import PlugwireError
from plugwire.rig.names import check_slot_name, key_for


@pytest.mark.parametrize(
    ("title", "key"),
    [
        ("Boost/Cut 1", "boost-cut-1"),
        ("  Fréquence (Hz) ", "frequence-hz"),
        ("Gain", "gain-2"),
        ("100", "param-100"),
        ("音量", "param-7"),
    ],
)
def test_a_key_is_a_unique_slug_that_no_one_takes_for_an_id(title, key):
    assert key_for(title, 7, {"gain"}) == key


@pytest.mark.parametrize("name", ["a b", "a/b", "*", "..", "x\n"])
def test_a_slot_name_must_fit_an_osc_address(name):
    with pytest.raises(PlugwireError, match="cannot name a slot"):
        check_slot_name(name)
