"""Lists in the order of time."""

import numpy as np

from solver.kernels.engine import SCRATCH, Engine
from solver.kernels.internals import bit_length
from solver.kernels.jit import kernel
from solver.lowering.solution import Ints, Order


@kernel
def sort_by(engine: Engine, order: Order, keys: Ints) -> None:
    """Sort tasks by ``keys[task] >= 0``. Ties keep their order, and so their arcs.

    A radix sort, which takes one pass where the horizon is short.
    """
    spare, counts = engine.pool.orders[SCRATCH], engine.counts
    largest = 0
    for index in range(len(keys)):
        largest = max(largest, keys[index])
    mask = len(counts) - 1
    shift = 0
    while largest >> shift:
        num_digits = min(mask, largest >> shift) + 1
        for digit in range(num_digits):
            counts[digit] = 0
        for index in range(len(order)):
            task = spare[index] = order[index]
            counts[np.uint64(keys[task] >> shift & mask)] += 1
        total = 0
        for digit in range(num_digits):
            counts[digit], total = total, total + counts[digit]
        for index in range(len(order)):
            task = spare[index]
            slot = np.uint64(keys[task] >> shift & mask)
            order[counts[slot]] = task
            counts[slot] += 1
        shift += bit_length(np.uint64(mask))
        if shift >= 63:
            break
