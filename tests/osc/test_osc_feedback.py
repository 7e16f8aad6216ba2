"""What subscribers are told, against the running server."""

from pytest import approx

from plugwire.remote.osc.feedback.encoder import DATAGRAM_BYTES
from plugwire.remote.osc.feedback.surfaces import MOST_SUBSCRIBERS
from support import probe
from support.osc import Surface, oscdump, oscsend
from support.server import wait_until

LEVEL = "/param/p/level"


def addresses(heard):
    return [address for address, *_ in heard]


def test_changes_from_every_source_reach_every_subscriber(server, host, subscriber):
    surfaces = subscriber(), subscriber()
    for change, value in (
        (lambda: host.set("p", "level", 0.25), 0.25),
        (lambda: oscsend(server, LEVEL, "f", 0.375), 0.375),
        (lambda: host.set("p", "action", probe.action("values")), 0.75),
        (lambda: host.set_lane("p", "level", [(0, 0.625)]) or host.play(), 0.625),
    ):
        # A hand outranks the plug-in and the lane.
        wait_until(lambda: host.get("p", "level").holder is None)
        change()
        for surface in surfaces:
            surface.expect(LEVEL, value)
            assert surface.next(f"{LEVEL}/plain") == host.get("p", "level").plain
            assert surface.next(f"{LEVEL}/text") == host.get("p", "level").text
    host.stop()
    host.set_lane("p", "level", [])


def test_restarts_and_modes_are_told(host, subscriber):
    surface = subscriber()
    host.set("p", "action", probe.action("bus titles"))
    assert surface.next("/restart/p") == "io_titles_changed"
    host.set_mode("p", "angle", "latch")
    assert surface.next("/param/p/angle/mode") == "latch"


def test_the_holder_gets_no_echo_and_then_the_snapped_value(subscriber):
    steps = "/param/p/steps"
    holder, other = subscriber(), subscriber()
    holder.send(f"{steps}/z", 1)
    holder.send(steps, 0.6)
    other.expect(steps, approx(2 / 3))
    other.send(steps, 0.0)
    assert f"osc 127.0.0.1:{holder.port} holds" in other.next("/error")
    heard = holder.expect(f"{steps}/text", "Three")
    assert not {steps, f"{steps}/plain"} & set(addresses(heard))
    holder.send(steps, 0.3)
    holder.send(f"{steps}/z", 0)
    assert holder.next(steps) == approx(1 / 3)
    holder.send(steps, 0.4)
    assert holder.next(steps) == approx(1 / 3)


def test_unsubscribing_ends_feedback_and_gestures(host, subscriber):
    gone, staying = subscriber(), subscriber()
    gone.send(f"{LEVEL}/z", 1)
    gone.send("/unsubscribe")
    gone.ask("/param/p/other/mode")
    host.set("p", "level", 0.0625)
    staying.expect(LEVEL, 0.0625)
    gone.send("/param/p/other/mode")
    assert LEVEL not in addresses(gone.expect("/param/p/other/mode"))


def test_subscribing_again_moves_the_feedback(server, host, subscriber, surface):
    sender = subscriber()
    sender.send("/subscribe", float(surface.port))
    surface.expect("/param/gain/meter/text")
    host.set("p", "level", 0.875)
    surface.expect(LEVEL, 0.875)
    sender.send("/unsubscribe")
    sender.send("/param/p/other/mode")
    assert (LEVEL, 0.875) not in sender.expect("/param/p/other/mode")


def test_the_longest_silent_subscriber_makes_room(host, subscriber):
    oldest = subscriber()
    oldest.send(f"{LEVEL}/z", 1)
    for _ in range(MOST_SUBSCRIBERS - 1):
        subscriber()
    assert host.get("p", "level").holder
    subscriber()
    assert host.get("p", "level").holder is None


def test_oscdump_hears_what_oscsend_does(server, tmp_path):
    log = tmp_path / "dump.txt"
    with oscdump(log) as port:
        for sent, printed in (
            (("/subscribe", "i", port), "/param/gain/meter/text s"),
            ((LEVEL, "f", 0.3125), f"{LEVEL} f 0.3125"),
            (("/param/p/other/mode",), '/param/p/other/mode s "touch"'),
            (("/param/p/nope", "f", 1), "/error s"),
        ):
            oscsend(server, *sent)
            wait_until(lambda printed=printed: printed in log.read_text())
        oscsend(server, "/unsubscribe")
    lines = [line.split() for line in log.read_text().splitlines() if "/hello" not in line]
    assert {line[2] for line in lines} == {"f", "s"}


def test_a_large_dump_is_whole_fits_the_mtu_and_yields_to_live_changes(serve):
    server = serve(
        *("--plugin-path", probe.build().parent, "--plugin", "p=Probe Many"),
        env={"PROBE_PARAMETERS": 5000},
    )
    keys = [param.key for param in server.client().rig().tracks[0].slots[0].parameters]
    last = f"/param/p/{keys[-1]}"
    with Surface(server) as surface, Surface(server) as other:
        surface.send("/subscribe")
        heard = surface.expect(LEVEL)
        other.send(last, 0.25)
        heard += surface.expect(f"/param/p/{keys[-2]}/text")
    assert (last, 0.25) in heard
    assert len(keys) > 4990
    assert {f"/param/p/{key}" for key in keys} <= set(addresses(heard))
    assert max(surface.sizes) <= DATAGRAM_BYTES
