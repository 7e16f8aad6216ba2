"""Picks the same choices of a stepped parameter after its steps have changed."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from plugwire.automation.lane import Floats
from plugwire.formats.text import tidy


class DiscreteSteps(NamedTuple):
    steps: int
    labels: tuple[str, ...]

    @property
    def _names(self) -> list[str]:
        """A stored rig may have 5.000000 for the label 5."""
        return [tidy(label) for label in self.labels]

    def differ_from(self, old: "DiscreteSteps") -> bool:
        """Choices that were only renamed are the same ones."""
        now, before = self._names, old._names
        reordered = now != before and sorted(now) == sorted(before)
        return bool(self.steps and old.steps) and (self.steps != old.steps or reordered)

    def same_as(self, old: "DiscreteSteps", values: Floats) -> Floats:
        """By label where that is unambiguous, and otherwise by position."""
        picked = np.minimum(np.floor(values * (old.steps + 1)), old.steps).astype(np.int64)
        if len(old.labels) == old.steps + 1:
            counts = Counter(self._names)
            places = {label: n for n, label in enumerate(self._names) if counts[label] == 1}
            picked = np.array([places.get(label, n) for n, label in enumerate(old._names)])[picked]
        return np.minimum(picked, self.steps) / self.steps
