"""Turn a problem into the kernels' arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.kernels import packing, pauses
from solver.kernels.calendar_tables import calendar_tables
from solver.kernels.calendars import NEVER
from solver.kernels.decoding import decode_serially, finish_in_full
from solver.kernels.dense import run_shifts
from solver.kernels.engine import (
    BACKWARD,
    BREAKPOINT,
    ENDLESS,
    FORWARD,
    POOL_SIZE,
    STATE,
    TASK,
    WAITS,
    Engine,
)
from solver.kernels.holding import Holding
from solver.kernels.internals import LANES, WINDOW, address_of
from solver.kernels.jit import kernel
from solver.kernels.solutions import Pool
from solver.kernels.task_arcs import link_tasks
from solver.lowering.problem import Problem
from solver.lowering.scaling import horizon
from solver.lowering.solution import Ints, Records
from solver.lowering.usage import Capacity, Usage, demand_rows

_LARGE_PROJECT = 500
_PATIENCE = 64
_CACHE_LINE = 64
_MAX_CELLS = 2**22
# The mean time that tasks which pause may span, for the dense profile to pay.
_LONGEST_WITH_PAUSES = 512


class ProblemArrays:
    """What all threads' engines are made from.

    Attributes
    ----------
    durations
        Of tasks that pause, the usual time from start to finish.
    demands
        Rows ``(task, resource, amount)`` without the pinned tasks, whose share is
        taken out of ``capacities``.
    shares
        Per row of ``demands``, the amount as a share of the resource's capacity.
    workloads
        Per resource, the time that it needs for all its work.
    """

    def __init__(self, problem: Problem, *, dense: bool | None = None) -> None:
        self.num_tasks = size = problem.num_nodes
        self.is_large = size > _LARGE_PROJECT
        work, _, calendars = problem.modes
        self.durations = problem.calendars.typical(calendars, work)
        self._has_pauses = problem.has_pauses
        self._horizon = horizon(problem)
        self._objective = problem.objective
        self._terms = terms = problem.objective.terms
        self.demands, self.capacities = _resources(problem, self._horizon)
        holding = Holding(problem, self.demands[:, 0])
        self.capacities = [holding.steady_while_idle(each) for each in self.capacities]

        self.tasks = np.zeros((2, size), TASK)
        self.tasks["duration"] = self.durations
        self.tasks["release"][FORWARD] = problem.releases
        self._arcs, self._exact_arcs = link_tasks(self.tasks, problem)
        self.tasks["due"] = NEVER
        dues = terms["time"] + self.durations[terms["node"]] * ~terms["at_finish"]
        np.minimum.at(self.tasks["due"][FORWARD], terms["node"], dues)
        self.tasks["due"][FORWARD, problem.pinned] = 0
        _find_paths(self.tasks, self._arcs)
        self.tasks["duration"] = work

        self._frame = opening, closing = problem.frame
        leaders = self._arcs["task"][self._arcs["mirror_lag"] < 0]
        # Lists need not respect the frame's arcs, so their leads need no repair.
        self.has_leads = bool(((opening <= leaders) & (leaders < size - closing)).any())
        self._anchored = bool(
            problem.releases.any()
            or problem.pinned.any()
            or len(terms)
            or problem.has_pauses
            or any(len(capacity.times) > 1 for capacity in self.capacities)
        )
        self._classic = not (self._anchored or self.has_leads)
        self._weigh_resources()
        suits_dense = self._suits_dense(len(holding.calendars), len(self.demands))
        self.dense = suits_dense if dense is None else dense
        word_bits = packing.DENSE_BITS if self.dense else packing.BREAKPOINT_BITS
        self._packed = packing.pack(size, self.demands, self.capacities, word_bits)
        self.tasks["first_use"] = self._packed.use_bounds[:-1]
        self.tasks["end_use"] = self._packed.use_bounds[1:]
        self._num_cells = self._prepare_dense() if self.dense else 0
        self._num_breakpoints = 0 if self.dense else self._prepare_breakpoints(problem)
        self._prepare_calendars(calendars, holding)

    def engine(self, seed: int) -> Engine:
        """A fresh engine, with no limit on its schedules."""
        size, packed, large = self.num_tasks, self._packed, self.is_large
        state = padded(1, STATE)
        state["num_tasks"], state["random"] = size, seed
        state["limit"] = state["best_cost"] = NEVER
        state["penalty"] = state["makespan"] = np.inf
        state["level_ends"] = np.cumsum([len(terms) for terms in self._objective])
        state["level_scales"] = self._level_scales()
        state["horizon"], state["extent"] = self._horizon, self._length() * self.dense
        state["frame"] = self._frame
        state["patience"] = _PATIENCE if large else ENDLESS
        state["dense"], state["anchored"] = self.dense, self._anchored
        state["has_leads"], state["classic"] = self.has_leads, self._classic
        rows = padded(len(packed.rows), packed.rows.dtype)
        rows[:] = packed.rows
        engine = Engine(
            state=state,
            tasks=self.tasks.copy(),
            arcs=self._arcs,
            exact_arcs=self._exact_arcs,
            calendars=self._tables._replace(calendars=self._tables.calendars.copy()),
            uses=packed.uses,
            terms=self._terms,
            rows=rows,
            steps=packed.steps,
            cells=padded(self._num_cells, np.dtype(np.uint32)),
            breakpoints=np.zeros(self._num_breakpoints, BREAKPOINT),
            buckets=np.zeros(rows["num_buckets"].sum(), np.int64),
            finish_points=np.zeros(size * self._has_only_row(), np.int64),
            waits=np.zeros(len(self.capacities) + 1 if large else 0, WAITS),
            pool=Pool.blank(POOL_SIZE, size),
            counts=np.zeros(max(256, 4 << size.bit_length()), np.uint32),
        )
        state["has_pauses"] = self._has_pauses
        task, solution = engine.tasks[FORWARD, 0], engine.pool.at(0)
        state["place"] = address_of(pauses.place, engine, FORWARD, solution, 0, 0)
        state["ready_time"] = address_of(pauses.ready_time, engine, task, solution)
        state["earliest_fit"] = address_of(pauses.earliest_fit, engine, task, 0, 0)
        state["finish"] = address_of(finish_in_full, engine, FORWARD, solution)
        state["decode"] = address_of(decode_serially, engine, FORWARD, solution)
        return engine

    def _has_only_row(self) -> bool:
        """Whether ``serial.place_in_only_row`` can place every task."""
        return (
            len(self._packed.rows) == 1
            and not self.is_large
            and not (self.dense or self.has_leads or self._has_pauses)
        )

    def _prepare_calendars(self, calendars: Ints, holding: Holding) -> None:
        reach = self._length() * self._has_pauses
        self._tables = calendar_tables(holding.calendars, reach, with_bits=self.dense)
        self._tables.calendars["origin"][0] = (
            self.tasks["head"] + self.durations
        ).max()

        def mirrored(kinds: Ints) -> Ints:
            return np.where(kinds, kinds + len(holding.calendars), 0)

        self.tasks["calendar"] = calendars, mirrored(calendars)
        self.tasks["holding"] = holding.of_node, mirrored(holding.of_node)
        backward = self._exact_arcs[self.tasks["first_arc"][BACKWARD, 0] :]
        backward["calendar"] = mirrored(backward["calendar"])

    def _prepare_breakpoints(self, problem: Problem) -> int:
        """Size the buckets, and return the most breakpoints that a decode can make."""
        rows, steps, uses, use_bounds = self._packed
        most = 1 + 2 * len(rows) + len(steps) + 2 * len(uses)
        if not problem.has_pauses:
            return most
        sizes = [
            (c.work_per_cycle, c.stretches_per_cycle * c.pauses)
            for c in problem.calendars
        ]
        work, stretches = np.array(sizes)[problem.modes.calendars].T
        pauses_per_task = problem.modes.durations / work * stretches
        usual = np.repeat(pauses_per_task, np.diff(use_bounds))
        rows["num_buckets"] += (
            np.bincount(uses["row"], usual, len(rows)).astype(int) // 4
        )
        rows["first_bucket"] = rows["num_buckets"].cumsum() - rows["num_buckets"]
        # Before the cycle a task may pause far more often, but only at so many times.
        irregular = np.unique(np.concatenate([c.edges for c in problem.calendars]))
        partial_cycles = 2 * int(stretches @ np.diff(use_bounds))
        return (
            most + 2 * (int(usual.sum()) + partial_cycles) + len(rows) * len(irregular)
        )

    def _level_scales(self) -> list[float]:
        """Weights under which one unit of a level outweighs all of those below."""
        scales, scale = [], 1.0
        for terms in reversed(self._objective):
            scales.append(scale)
            worst = (self._length() - terms["time"]).clip(0)
            scale *= 1 + (worst * terms["weight"].astype(float)).sum()
        return scales[::-1]

    def _weigh_resources(self) -> None:
        tasks, resources, amounts = self.demands.T
        tops = np.array([capacity.levels.max() for capacity in self.capacities])
        self.shares = amounts / tops[resources]
        work = self.shares * self.durations[tasks]
        self.workloads = np.bincount(resources, work, len(self.capacities))
        # Of several writes to one task the last stays.
        by_workload = np.argsort(self.workloads[resources], kind="stable")
        self.tasks["scarcest"][:, tasks[by_workload]] = resources[by_workload]

    def _length(self) -> int:
        """How far a profile must reach."""
        # A repaired or stranded task can start as late as the horizon, and a backward
        # pass can begin that far out again.
        return self._horizon * (1 if self._classic else 3)

    def _prepare_dense(self) -> int:
        """Fill in what the dense profile reads, and return its number of cells."""
        num_cells = packing.spread(self._packed, self._length())
        num_rows = np.diff(self._packed.use_bounds)
        short = (num_rows == 1) & (self.durations <= LANES)
        self.tasks["simple"] = short | (num_rows == 0)
        self.tasks["run_shifts"] = run_shifts(self.durations)
        only_uses = self._packed.uses[self._packed.use_bounds[:-1][short]]
        for field in ("offset", "amount", "guard"):
            self.tasks[field][:, short] = only_uses[field]
        return num_cells

    def _suits_dense(self, num_calendars: int, num_demands: int) -> bool:
        bits = [int(c.levels.max()).bit_length() + 1 for c in self.capacities]
        num_rows = max(1, -(-sum(bits) // packing.DENSE_BITS))
        length, longest = self._horizon, WINDOW
        if self._has_pauses:
            # The horizon is then far too cautious, and each pause costs breakpoints.
            length, longest = sum(self.durations.tolist()), _LONGEST_WITH_PAUSES
        return (
            max(bits, default=0) <= packing.DENSE_BITS
            and length <= longest * self.num_tasks
            and num_rows * length <= 2 * longest * num_demands
            and max(num_rows, num_calendars) * self._horizon <= _MAX_CELLS
        )


def _resources(problem: Problem, horizon: int) -> tuple[Ints, list[Capacity]]:
    """The demands of the tasks that can move, and the capacities that they meet."""
    usages = [problem.beside_pins(usage) for usage in problem.usages]
    usages = [part for usage in usages for part in _with_relief(usage, horizon)]
    return demand_rows(usages), [usage.capacity for usage in usages]


def _with_relief(usage: Usage, horizon: int) -> list[Usage]:
    """Where capacity ends too low for a task, let it return at the horizon.

    Every list then decodes, and the overrun tells that a task is stranded. The other
    tasks must not gain by this, so they are also held to the real capacity.
    """
    fits = usage.amounts <= usage.levels[-1]
    if fits.all():
        return [usage]
    relieved = usage._replace(
        times=np.append(usage.times, horizon),
        levels=np.append(usage.levels, usage.amounts.max()),
    )
    others = usage._replace(nodes=usage.nodes[fits], amounts=usage.amounts[fits])
    return [relieved, others] if fits.any() else [relieved]


@kernel
def _find_paths(tasks: Records, arcs: Records) -> None:
    """Fill in heads, tails and latest starts, and pass deadlines on to predecessors."""
    size = tasks.shape[1]
    length = 0
    for direction in (FORWARD, BACKWARD):
        for rank in range(size):
            task = tasks[direction, rank if direction == FORWARD else size - 1 - rank]
            task.head = task.release
            for index in range(task.first_arc, task.end_arc):
                arc = arcs[index]
                task.head = max(task.head, tasks[direction, arc.task].head + arc.lag)
            length = max(length, task.head + task.duration)

    for number in range(size - 1, -1, -1):
        ahead, back = tasks[FORWARD, number], tasks[BACKWARD, number]
        ahead.tail, back.tail = back.head + back.duration, ahead.head + ahead.duration
        for index in range(back.first_arc, back.end_arc):
            successor = tasks[FORWARD, arcs[index].task]
            if successor.due < NEVER:
                ahead.due = min(ahead.due, successor.due - arcs[index].lag)
        back.due = ahead.due = max(ahead.due, ahead.head + ahead.duration)
        ahead.latest = min(length - ahead.tail, ahead.due - ahead.duration)
        back.latest = length - back.tail


def padded(size: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """Zeros on cache lines of their own, which no other thread's writes share."""
    raw = np.zeros(size * dtype.itemsize + 4 * _CACHE_LINE, np.uint8)
    begin = _CACHE_LINE + -raw.ctypes.data % _CACHE_LINE
    return raw[begin : begin + size * dtype.itemsize].view(dtype)
