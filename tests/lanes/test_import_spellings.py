"""A file that spells the same lanes another way imports alike."""

import base64

import pytest


@pytest.mark.parametrize(
    "text",
    [
        "time,slot,param,value\n1,CAFE\u0301,gain,0.5\n",
        "```csv\r\ntime,slot,param,value\r\n1,café,gain,0.5\r\n```\r\n",
        '```json\n[{"time": 1, "slot": "café", "param": "gain", "value": 0.5}]\n```',
    ],
)
def test_loose_accents_and_fences_change_nothing(host, text):
    host.call("slot.add", plugin="builtin:gain", name="café")
    host.call("automation.import", data=base64.b64encode(text.encode()).decode())
    assert host.lane("café", "gain").points == [(1, 0.5)]
