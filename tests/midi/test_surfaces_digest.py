"""The monitor's reports stay small under a flood."""

from plugwire.remote.osc.feedback.monitor import Heard
from plugwire.remote.rpc.surfaces import MOST_IN_A_REPORT, Digest


def test_a_flood_is_counted_and_hides_no_refusal():
    digest = Digest()
    digest.add("osc", Heard("tablet", "/wrong", "", "no such address"))
    for number in range(1000):
        digest.add("osc", Heard("tablet", f"/fader{number}", "1", None))
        digest.add("midi", Heard("keys", "ch 1 cc7", str(number), None))
    report = digest.take()
    first, *_, last = messages = report["messages"]
    assert len(messages) == MOST_IN_A_REPORT
    assert first["refusal"] == "no such address"
    assert (last["arguments"], last["count"]) == ("999", 1000)
    assert report["skipped"] + sum(message["count"] for message in messages) == 2001
    assert digest.take() is None
