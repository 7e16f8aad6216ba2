"""Mistakes in declaring a file are named."""

import pytest

from plugwire.errors import PlugwireError
from plugwire.sdk import File, Processor


def read(self, path):
    return path.read_bytes()


@pytest.mark.parametrize(
    ("members", "words"),
    [
        (lambda: {"sample": File("a.wav")}, "takes a method"),
        (lambda: {"sample": File(read, endings=".wav")}, "tuple of texts"),
        (lambda: {"sample": File}, "needs a method"),
        (lambda: {"sample": (File(read),)}, "remove the comma"),
        (lambda: {"latency": File(read)}, "latency"),
        (lambda: dict.fromkeys("ab", File(read)), "their own File"),
    ],
)
def test_a_mistake_is_named(members, words):
    with pytest.raises(PlugwireError, match=words):
        type("Odd", (Processor,), members())
