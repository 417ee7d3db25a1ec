"""One resource: who uses it, and how much of it there is over time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.lowering.solution import Ints
from solver.model.amounts import UNLIMITED
from solver.model.demands import sort_key


class Capacity(NamedTuple):
    """A step function: ``levels[k]`` holds from ``times[k]`` on.

    ``times`` rises from 0, and the last level holds for ever.
    """

    times: Ints
    levels: Ints

    def at(self, times: Ints) -> Ints:
        return self.levels[np.searchsorted(self.times, times, side="right") - 1]

    def reduced(self, total: int, divisor: int) -> "Capacity":
        """In multiples of the demands' divisor, and no higher than their total."""
        enough = min(total // divisor, UNLIMITED)
        levels = np.minimum(self.levels // divisor, enough)
        levels[self.levels == UNLIMITED] = enough
        changes = np.append(True, levels[1:] != levels[:-1])
        return Capacity(self.times[changes], levels[changes])

    def less(self, begins: Ints, ends: Ints, amounts: Ints) -> "Capacity":
        """What is left once each amount is taken from its begin to its end."""
        times = np.unique(np.concatenate([self.times, begins, ends]))
        taken = np.zeros(len(times), np.int64)
        np.add.at(taken, np.searchsorted(times, begins), amounts)
        np.subtract.at(taken, np.searchsorted(times, ends), amounts)
        return Capacity(times, self.at(times) - taken.cumsum())


class Usage(NamedTuple):
    """``nodes`` take ``amounts`` of a capacity that is ``levels`` from ``times`` on."""

    nodes: Ints
    amounts: Ints
    times: Ints
    levels: Ints

    @classmethod
    def one_at_a_time(cls, nodes: Ints) -> "Usage":
        return cls(nodes, np.ones_like(nodes), np.array([0]), np.array([1]))

    @property
    def capacity(self) -> Capacity:
        return Capacity(self.times, self.levels)

    @property
    def peak(self) -> int:
        return int(self.levels.max())

    def energy(self, durations: Ints) -> float:
        return float((durations[self.nodes].astype(np.float64) * self.amounts).sum())

    def at_peak(self) -> "Usage":
        return self._replace(times=np.array([0]), levels=np.array([self.peak]))

    def divided(self, divisor: int) -> "Usage":
        """Rounded down, so that whatever fitted still fits."""
        return self._replace(
            amounts=self.amounts // divisor, levels=self.levels // divisor
        )


def usages_in(demands: Ints, capacities: Sequence[Capacity]) -> list[Usage]:
    """The reverse of ``demand_rows``."""
    order = sort_key(demands[:, 1]).argsort(kind="stable")
    nodes, resources, amounts = demands[order].T
    edges = np.searchsorted(resources, np.arange(len(capacities) + 1))
    return [
        Usage(nodes[first:end].copy(), amounts[first:end].copy(), *capacity)
        for capacity, first, end in zip(capacities, edges, edges[1:], strict=False)
    ]


def totals(keys: Ints, amounts: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, sorted, and the exact sum of the amounts of each."""
    distinct, places = np.unique(keys, return_inverse=True)
    sums = np.zeros(len(distinct), np.int64)
    np.add.at(sums, places, amounts)
    return distinct, sums


def demand_rows(usages: list[Usage]) -> Ints:
    """Rows ``(node, resource, amount)``, sorted. Resources go by their place."""
    blocks = [
        np.column_stack([usage.nodes, np.full_like(usage.nodes, index), usage.amounts])
        for index, usage in enumerate(usages)
    ]
    rows = np.vstack([np.zeros((0, 3), np.int64), *blocks])
    return rows[sort_key(rows[:, 0]).argsort(kind="stable")]
