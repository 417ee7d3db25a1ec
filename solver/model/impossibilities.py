"""What no schedule can meet, as far as that shows without a search."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from solver.model.amounts import UNLIMITED, show_units
from solver.model.base import MAX_TIME
from solver.model.faults import listing, quote
from solver.model.network import Finding
from solver.model.timing import Steps, Timing

# Rows (task, billionths).
Users = Sequence[tuple[int, int]]

# A pinned task, its billionths, and the begin and end of a stretch of its work.
_Load = tuple[int, int, int, int]

# Over all tasks, counted once for each resource that a task gives back meanwhile.
MAX_PAUSES = 5_000_000


def check_horizon(timing: Timing) -> Iterator[Finding]:
    """Bound every schedule without needless waiting, and so every sum of times."""
    network = timing.network
    changes = [steps[-1][0] for steps in timing.capacities if steps]
    planned = timing.latest_planned_number
    latest = max([planned, *timing.releases, *timing.pins.values(), *changes])
    lags = sum(
        timing.lag_calendar(link).longest(link.lag)
        for links in network.links
        for link in links
        if link.lag > 0
    )
    cycle = timing.axis.calendars[-1].cycle
    # A team may have only one unit of time in common in a week.
    work = sum(
        d * cycle if i in network.ways else timing.calendar_of(i).longest(d)
        for i, d in enumerate(network.longest)
    )
    # With calendars, each task may also wait a week for its own to begin.
    waits = len(network.ids) * (cycle - 1)
    if latest + work + lags + waits > MAX_TIME:
        yield (
            ("tasks",),
            f"The project is too long: its latest fixed time, {latest}, and all "
            "durations and lags must add up to less than 2^53",
        )


def check_pauses(timing: Timing) -> Iterator[Finding]:
    """A task is booked stretch by stretch, so their number must be bounded."""
    pauses, calendars = {}, timing.axis.calendars[1:]
    most = max((c.stretches_per_cycle / c.work_per_cycle for c in calendars), default=0)
    for i, task in enumerate(timing.tasks if calendars else ()):
        if ways := timing.network.ways.get(i):
            pauses[i] = max(
                int(way.duration * most) * (len(way.demands) + sum(way.needs.values()))
                for way in ways
            )
        elif (calendar := timing.calendar_of(i)).pauses:
            cycles = timing.network.durations[i] / calendar.work_per_cycle
            pauses[i] = int(cycles * calendar.stretches_per_cycle) * len(task.demands)
    if (total := sum(pauses.values())) > MAX_PAUSES:
        worst = max(pauses, key=pauses.__getitem__)
        yield (
            ("tasks", worst, "duration"),
            f"The tasks would give back their resources {total:,} times for their "
            f"calendars' time off, and the limit is {MAX_PAUSES:,}. Task "
            f"{quote(timing.network.ids[worst])} does so most often",
        )


def check_pins(timing: Timing) -> Iterator[Finding]:
    ids = timing.network.ids
    for task, pin in timing.pins.items():
        if pin < timing.releases[task]:
            yield (
                ("tasks", task, "fixed_start"),
                f"Task {quote(ids[task])} is pinned at {timing.describe(pin)}, before "
                f"its release at {timing.describe(timing.releases[task])}",
            )
    for task in timing.first_pin:
        for link in timing.network.links[task]:
            place, source, from_finish, to_finish, *_ = link
            # A summary's start may still fall, and its finish may still rise.
            if (
                source not in timing.first_pin
                or (not from_finish and timing.movable[source])
                or (to_finish and timing.movable[task])
            ):
                continue
            earlier, leaves = _pinned_end(timing, source, from_finish)
            later, arrives = _pinned_end(timing, task, to_finish)
            if leaves > timing.latest_for(task, link, arrives):
                needed = timing.needed(link, leaves)
                yield (
                    ("tasks", task, "predecessors", place),
                    f"The pins of {listing([ids[earlier], ids[later]])} break the link "
                    f"from {quote(ids[source])} to {quote(ids[task])}, which must "
                    f"{'finish' if to_finish else 'start'} no earlier than "
                    f"{timing.describe(needed, finish=to_finish)} but does at "
                    f"{timing.describe(arrives, finish=to_finish)}",
                )


def _pinned_end(timing: Timing, task: int, finish: bool) -> tuple[int, int]:
    if finish:
        return timing.last_pin[task], timing.pinned_finish(timing.last_pin[task])
    return timing.first_pin[task], timing.pins[timing.first_pin[task]]


def check_resource(
    timing: Timing, name: str, capacity: Steps, users: Users
) -> Iterator[Finding]:
    if capacity == [(0, UNLIMITED)]:
        return
    ids, total = timing.network.ids, sum(units for _, units in users)
    capacity = [(time, total if n == UNLIMITED else n) for time, n in capacity]
    most = max(level for _, level in capacity)
    pinned, at_risk = [], []
    for task, units in users:
        if units > most:
            when = timing.pins.get(task)
            yield (
                ("tasks", task, "demands", name),
                f"Task {quote(ids[task])} needs {show_units(units)} of {quote(name)}"
                + ("" if when is None else f" at {timing.describe(when)}")
                + f", which never has more than {show_units(most)}",
            )
        elif timing.is_elastic(task):
            continue
        elif task in timing.pins:
            pinned.append((task, units))
        # A task that pauses may span a time without capacity, so nothing is certain.
        elif units > capacity[-1][1] and not timing.may_pause(task):
            at_risk.append((task, units))
    loads = _loads(timing, pinned)
    free = _left_by_pins(capacity, loads)
    yield from _check_overloads(timing, name, free, loads)
    if at_risk:
        yield from _check_room(timing, name, free, at_risk)


def _loads(timing: Timing, pinned: Users) -> list[_Load]:
    rows = [
        (timing.axis.of_task[task], timing.pins[task], timing.pinned_finish(task))
        for task, _ in pinned
    ]
    columns = np.array(rows, np.int64).reshape(-1, 3).T
    parts = (x.tolist() for x in timing.axis.calendars.within(*columns))
    return [(*pinned[k], begin, end) for k, begin, end in zip(*parts, strict=True)]


def _left_by_pins(capacity: Steps, loads: list[_Load]) -> Steps:
    changes: dict[int, int] = defaultdict(int)
    level = 0
    for time, next_level in capacity:
        changes[time] += next_level - level
        level = next_level
    for _, units, begin, end in loads:
        changes[begin] -= units
        changes[end] += units
    level = 0
    return [(time, level := level + changes[time]) for time in sorted(changes)]


def _check_overloads(
    timing: Timing, name: str, free: Steps, loads: list[_Load]
) -> Iterator[Finding]:
    overloaded = False
    for time, level in free:
        if level < 0 and not overloaded:
            running = {
                task: units for task, units, begin, end in loads if begin <= time < end
            }
            load = sum(running.values())
            names = listing([timing.network.ids[task] for task in running])
            subject = (
                f"tasks {names} need" if len(running) > 1 else f"task {names} needs"
            )
            yield (
                ("tasks", max(running, key=timing.pins.__getitem__), "fixed_start"),
                f"The pinned {subject} {show_units(load)} of {quote(name)} at time "
                f"{timing.describe(time)}, when it has {show_units(load + level)}",
            )
        overloaded = level < 0


def _check_room(
    timing: Timing, name: str, free: Steps, users: Users
) -> Iterator[Finding]:
    """Tasks that need more than the last capacity must fit before it sets in."""
    plateaus = sorted(_plateaus(free))
    # Of the plateaus high enough so far, those that no other beats in both
    # respects: later ends go with shorter lengths.
    ends: list[int] = []
    lengths: list[int] = []
    for task, units in sorted(users, key=lambda user: -user[1]):
        while plateaus and plateaus[-1][0] >= units:
            _, end, length = plateaus.pop()
            low = high = bisect_left(ends, end)
            if high == len(ends) or lengths[high] < length:
                while low and lengths[low - 1] <= length:
                    low -= 1
                high += high < len(ends) and ends[high] == end
                ends[low:high], lengths[low:high] = [end], [length]
        start, duration = timing.earliest[0][task], timing.network.durations[task]
        best = bisect_left(ends, start + duration)
        if best == len(ends) or lengths[best] < duration:
            yield (
                ("tasks", task, "demands", name),
                f"Task {quote(timing.network.ids[task])} needs {show_units(units)} of "
                f"{quote(name)} for a duration of {duration}, and from its earliest "
                f"start at {timing.describe(start)} that much is never free so long",
            )


def _plateaus(free: Steps) -> Iterator[tuple[int, int, int]]:
    """``(level, end, length)`` of each longest finite period at or above a level."""
    rising: Steps = []
    for time, level in free:
        since = time
        while rising and rising[-1][1] >= level:
            since, height = rising.pop()
            yield height, time, time - since
        rising.append((since, level))
