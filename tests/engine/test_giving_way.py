"""The main thread stands back while Python processors render."""

from plugwire._core import lib


async def test_a_block_that_never_ends_is_waited_for_and_then_given_up_on(engine):
    core = engine.service.audio.c
    lib.pw_give_way(core)
    assert core.outstayed_block == 0
    core.live_block = 7
    lib.pw_give_way(core)
    assert core.outstayed_block == 7
