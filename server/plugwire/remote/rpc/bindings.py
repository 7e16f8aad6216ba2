"""The methods for Learn."""

from plugwire.errors import PlugwireError
from plugwire.remote.osc.wire.names import is_learnable
from plugwire.remote.rpc.registry import answers
from plugwire.rig.model import Binding, Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("learn.start")
def _start(rig: Rig, remote: Remote, call: calls.OfParam) -> None:
    rig.bindings.learn(remote, rig.model.param(call.slot, call.param))


@answers("learn.stop")
def _stop(rig: Rig, remote: Remote, call: calls.Nothing) -> None:
    rig.bindings.learn(remote, None)


@answers("bindings.set")
async def _set(rig: Rig, remote: Remote, call: calls.SetBindings) -> None:
    for binding in call.bindings:
        if binding.kind == "osc" and not is_learnable(binding.source):
            raise PlugwireError(
                f"{binding.source!r} cannot be bound; give a control's own address, such as "
                "/1/fader3, and not a pattern, a /z or one that the server knows"
            )
    bindings = tuple(Binding(b.kind, b.source, b.channel, b.soft) for b in call.bindings)
    rig.bindings.set(rig.model.param(call.slot, call.param), bindings)
