"""Learn: controls with addresses of their own, bound to parameters."""

from collections import defaultdict

from plugwire.errors import PlugwireError
from plugwire.rig.model import Binding, Model, Param, Remote
from plugwire.rig.model.events import BindingsChanged, Event, Events, LearnChanged, RigChanged

MOST_FOR_A_PARAMETER = 16

_Index = dict[tuple[str, str], list[tuple[Param, Binding]]]


class Bindings:
    """Binds OSC addresses and MIDI controllers to parameters, and looks them up."""

    def __init__(self, model: Model, events: Events) -> None:
        self.learning: Param | None = None
        """The parameter that waits for a control to move."""
        self._teacher: Remote | None = None
        self._model, self._events = model, events
        self._index: _Index | None = None
        events.listen(self._follow)

    def find(self, kind: str, source: str) -> list[tuple[Param, Binding]]:
        """On any channel."""
        if self._index is None:
            self._index = defaultdict(list)
            for param in self._model.params():
                for binding in () if param.orphan else param.bindings:
                    self._index[binding.kind, binding.source].append((param, binding))
        return self._index.get((kind, source), [])

    def set(self, param: Param, bindings: tuple[Binding, ...]) -> None:
        if bindings and param.read_only:
            raise PlugwireError(f"{param} is read-only")
        if len(bindings) > MOST_FOR_A_PARAMETER:
            raise PlugwireError(f"a parameter has at most {MOST_FOR_A_PARAMETER} bindings")
        param.bindings = tuple(dict.fromkeys(bindings))
        self._events.emit(BindingsChanged(param))

    def learn(self, remote: Remote, param: Param | None) -> None:
        """None calls it off."""
        if param and param.read_only:
            raise PlugwireError(f"{param} is read-only")
        self.learning, self._teacher = param, remote
        self._events.emit(LearnChanged())

    def offer(self, binding: Binding) -> None:
        """A control moved. If a parameter is waiting, the control leaves any other for it."""
        if (param := self.learning) is None:
            return
        self.learning = None
        for other, old in list(self.find(binding.kind, binding.source)):
            if None in (old.channel, binding.channel) or old.channel == binding.channel:
                self.set(other, tuple(each for each in other.bindings if each != old))
        self.set(param, (*param.bindings, binding)[-MOST_FOR_A_PARAMETER:])
        self._events.emit(LearnChanged())

    def release(self, remote: Remote) -> None:
        """A Learn that nobody watches must not catch the next control of the show."""
        if self.learning and self._teacher is remote:
            self.learn(remote, None)

    def _follow(self, event: Event) -> None:
        if isinstance(event, RigChanged | BindingsChanged):
            self._index = None
            if self.learning and not self._model.has(self.learning.slot):
                self.learning = None
                self._events.emit(LearnChanged())
