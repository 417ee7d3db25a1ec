"""Lay out a problem's resources as the rows of a profile."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.kernels.engine import ROW, STEP, USE
from solver.kernels.internals import WINDOW
from solver.lowering.solution import Ints, Records
from solver.lowering.usage import Capacity

DENSE_BITS = 32
BREAKPOINT_BITS = 63


class Packing(NamedTuple):
    rows: Records
    steps: Records
    uses: Records
    use_bounds: Ints  # task j has uses[use_bounds[j] : use_bounds[j + 1]]


def pack(
    num_tasks: int, demands: Ints, capacities: list[Capacity], word_bits: int
) -> Packing:
    """As many resources per row as fit in a word, each under a guard bit."""
    members: list[list[int]] = []
    guards: list[int] = []
    row_of, shift_of, full_of = np.zeros((3, len(capacities)), np.int64)
    for resource, capacity in enumerate(capacities):
        bits = int(capacity.levels.max()).bit_length()
        if not guards or guards[-1].bit_length() + bits + 1 > word_bits:
            members.append([])
            guards.append(0)
        shift = guards[-1].bit_length()
        row_of[resource], shift_of[resource] = len(guards) - 1, shift
        full_of[resource] = (1 << bits) - 1
        members[-1].append(resource)
        guards[-1] |= 1 << (shift + bits)

    steps = []
    for resources in members:
        times = np.unique(np.concatenate([capacities[r].times for r in resources]))
        steps.append(np.zeros(len(times), STEP))
        steps[-1]["time"] = times
        for r in resources:
            bias = full_of[r] - capacities[r].at(times)
            steps[-1]["load"] += bias << shift_of[r]

    tasks, resources_used, amounts = demands.T
    width = max(1, len(guards))
    pairs, pair_of = np.unique(
        tasks * width + row_of[resources_used], return_inverse=True
    )
    uses = np.zeros(len(pairs), USE)
    uses["row"] = pairs % width
    uses["guard"] = np.array(guards, np.int64)[uses["row"]]
    np.add.at(uses["amount"], pair_of, amounts << shift_of[resources_used])
    use_bounds = np.searchsorted(pairs // width, np.arange(num_tasks + 1))

    rows = np.zeros(len(guards), ROW)
    rows["first_step"], rows["end_step"] = _ranges([len(row) for row in steps])
    rows["num_buckets"] = np.bincount(uses["row"], minlength=len(rows)) // 2 + 1
    rows["first_bucket"], _ = _ranges(rows["num_buckets"])
    return Packing(rows, np.concatenate([np.zeros(0, STEP), *steps]), uses, use_bounds)


def spread(packed: Packing, length: int) -> int:
    """Give each row the cells of a dense profile, and return their number."""
    stride = length + 2 * WINDOW
    packed.rows["offset"] = np.arange(len(packed.rows)) * stride
    packed.uses["offset"] = packed.uses["row"] * stride
    return max(1, len(packed.rows)) * stride


def _ranges(lengths: ArrayLike) -> tuple[Ints, Ints]:
    ends = np.cumsum(lengths, dtype=np.int64)
    return ends - np.asarray(lengths, np.int64), ends
