"""What there is to know about a plug-in, found by loading it."""

from dataclasses import asdict

from plugwire.engine.ipc.messages import AudioRequest
from plugwire.engine.process import EngineProcess
from plugwire.remote import views
from plugwire.rig.model import Param
from plugwire.rig.rig import Rig

_OF_SLOT = ("inputs", "outputs", "takes_notes", "latency", "programs", "units")
_OF_PARAMETER = (
    *("id", "key", "title", "units", "minimum", "maximum"),
    *("default", "step_count", "labels", "flags", "unit"),
)


async def describe(rig: Rig, engine: EngineProcess, spec: str) -> views.Json:
    await rig.open(engine, AudioRequest(offline=True))
    await rig.append([(None, spec)])
    # Buses and latency are known only once it is active.
    await rig.start()
    (place,) = rig.model.tracks[0].places
    view = views.slot(rig, place)
    parameters = [
        {field: shown[field] for field in _OF_PARAMETER} | await _texts(rig, param)
        for param, shown in zip(place.slot.listed, view["parameters"], strict=True)
    ]
    return {
        **asdict(place.slot.plugin),
        **{field: view[field] for field in _OF_SLOT},
        "files": view.get("files", []),
        "rate": rig.model.audio.rate,
        "parameters": parameters,
    }


async def _texts(rig: Rig, param: Param) -> dict[str, str]:
    """Asked for now, since a range may depend on the sample rate."""
    values = {"default_text": param.info.default, "minimum_text": 0, "maximum_text": 1}
    return {
        field: await rig.converter.to_text(param, value) if 0 <= value <= 1 else param.text
        for field, value in values.items()
    }
