import pytest

from plugwire.errors import PlugwireError
from plugwire.hosting import ParameterFlags, ParameterInfo
from plugwire.names import check_slot_name, key_for
from plugwire.rig.model import Param, Slot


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


def test_a_title_finds_its_own_parameter_whatever_its_slug():
    slot, titles = Slot("s", None), ["C#", "C", "Gain +", "Gain -", "音量"]
    for number, title in enumerate(titles):
        key = key_for(title, number, slot.params)
        info = ParameterInfo(number, title, "", 0, 0, ParameterFlags(0), 0)
        slot.params[key] = Param(slot, key, info)
    slot.reindex()
    assert [slot.param(title.upper()).info.title for title in titles] == titles
    assert [slot.param(key).key for key in slot.params] == list(slot.params)


@pytest.mark.parametrize("name", ["a b", "a/b", "*", "..", "x\n"])
def test_a_slot_name_must_fit_an_osc_address(name):
    with pytest.raises(PlugwireError, match="cannot name a slot"):
        check_slot_name(name)
