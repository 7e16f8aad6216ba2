"""A declared file, such as a sample, an impulse response or a model."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Generic, Self, TypeVar, overload

from plugwire.sdk._parameter import require

T = TypeVar("T")


class File(Generic[T]):
    """A file that users choose, declared as a class attribute of a `Processor`.

    `load(processor, path)` reads it on the main thread, perhaps while `process` runs. On an
    instance, the attribute is what `load` returned, or None while there is no file. If `load`
    raises, the user is told why, and the attribute stays as it was.

    `endings`, such as (".wav",), puts those files first in the console's picker.
    """

    def __init__(
        self, load: Callable[[Any, Path], T], *, title: str = "", endings: Sequence[str] = ()
    ) -> None:
        require(callable(load), f"File takes a method that loads a path, not {load!r}")
        require(isinstance(title, str), f"a title is text, not {title!r}")
        require(
            isinstance(endings, tuple | list)
            and all(isinstance(ending, str) and ending.startswith(".") for ending in endings),
            'endings must be a tuple of texts, such as (".wav",)',
        )
        self.name, self.title, self.endings = "", title, tuple(endings)
        self._load = load

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name
        self.title = self.title or name.replace("_", " ").strip().capitalize()

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> T | None: ...
    def __get__(self, instance: object, owner: type) -> Self | T | None:
        """A loaded file is in the instance's own attributes, which come before this."""
        return self if instance is None else None
