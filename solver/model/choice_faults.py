"""What is wrong with a project's modes, skills and budgets."""

import math
from collections.abc import Collection, Iterator, Sequence

from solver.model.amounts import BILLION, UNLIMITED, demand_units, show_units
from solver.model.base import MAX_SKILLS_NEEDED, MAX_UNITS_NEEDED
from solver.model.faults import Location, listing, quote
from solver.model.impossibilities import check_resource
from solver.model.network import Finding
from solver.model.parts import Resource, Task
from solver.model.staff import Staff
from solver.model.timing import Timing
from solver.model.ways import Way, has_choices, stated_ways, ways_of

MAX_BUDGETS = 100
# These count over all modes of all tasks. A candidate has a skill that one needs.
MAX_WAYS = 250_000
MAX_UNITS = 2_000_000
MAX_CANDIDATES = 20_000_000

_MODES_EXPLAINED = 5


def check_statements(
    tasks: Sequence[Task], resources: Sequence[Resource], damaged: Collection[int]
) -> Iterator[Finding]:
    """The names and the sizes. ``damaged`` tasks have lost their faulty fields."""
    yield from _check_budget_fields(resources)
    holders: dict[str, set[str]] = {}
    for each in resources:
        for skill in each.skills or ():
            holders.setdefault(skill, set()).add(each.id)
    known = {each.id for each in resources}
    for i, task in enumerate(tasks):
        if has_choices(task) or task.mode is not None or task.assigned:
            faults = [*_check_modes(task, known), *_check_needs(task, holders)]
            if not faults and i not in damaged:
                faults += _check_fixings(task, holders)
            for where, text in faults:
                yield ("tasks", i, *where), f"Task {quote(task.id)} {text}"
    ways = [way for task in tasks if has_choices(task) for way in stated_ways(task)]
    candidates = (len(holders.get(skill, ())) for way in ways for skill in way.needs)
    for count, limit, things in [
        (len(ways), MAX_WAYS, "modes"),
        (sum(sum(way.needs.values()) for way in ways), MAX_UNITS, "units of needs"),
        (sum(candidates), MAX_CANDIDATES, "candidates for their needs"),
    ]:
        if count > limit:
            text = (
                f"The tasks have {count:,} {things} in all, and the limit is {limit:,}"
            )
            yield ("tasks",), text


def _check_budget_fields(resources: Sequence[Resource]) -> Iterator[Finding]:
    budgets = [(r, each) for r, each in enumerate(resources) if not each.renewable]
    if len(budgets) > MAX_BUDGETS:
        text = f"{len(budgets):,} resources are not renewable, and the limit is"
        yield ("resources",), f"{text} {MAX_BUDGETS}"
    for r, each in budgets:
        for field in ("calendar", "availability", "skills"):
            if getattr(each, field):
                text = f"is a total for the project, so it takes no {field}"
                yield ("resources", r, field), f"Resource {quote(each.id)} {text}"


def _check_modes(task: Task, resources: Collection[str]) -> Iterator[Finding]:
    if not task.modes:
        return
    if task.duration is not None:
        yield ("duration",), "has modes, so its duration belongs in each of them"
    if task.demands:
        yield ("demands",), "has modes, so its demands belong in each of them"
    seen = set()
    for k, mode in enumerate(task.modes):
        if mode.id in seen:
            yield ("modes", k, "id"), f"has two modes with the id {quote(mode.id)}"
        seen.add(mode.id)
        for name in mode.demands:
            if name not in resources:
                text = f"demands the unknown resource {quote(name)}"
                yield ("modes", k, "demands", name), f"{text} in mode {quote(mode.id)}"


def _check_needs(task: Task, skills: Collection[str]) -> Iterator[Finding]:
    places: list[tuple[Location, dict[str, int] | None]] = [((), task.needs)]
    places += [(("modes", k), mode.needs) for k, mode in enumerate(task.modes or ())]
    for where, needs in places:
        for skill, count in (needs or {}).items():
            if count and skill not in skills:
                text = f"needs the skill {quote(skill)}, which no resource has"
                yield (*where, "needs", skill), text
    if any(
        len(way.needs) > MAX_SKILLS_NEEDED or sum(way.needs.values()) > MAX_UNITS_NEEDED
        for way in stated_ways(task)
    ):
        text = f"{MAX_SKILLS_NEEDED} skills, or {MAX_UNITS_NEEDED:,} units in all"
        yield ("needs",), f"needs more than the limit of {text}"


def _check_fixings(task: Task, holders: dict[str, set[str]]) -> Iterator[Finding]:
    modes = [mode.id for mode in task.modes or ()]
    if task.mode is not None and task.mode not in modes:
        known = f"its modes are {listing(modes)}" if modes else "it has no modes"
        yield ("mode",), f"is fixed to the mode {quote(task.mode)}, but {known}"
        return
    named = {skill: ids for skill, ids in (task.assigned or {}).items() if ids}
    for skill, ids in named.items():
        if unable := [name for name in ids if name not in holders.get(skill, ())]:
            text = f"is assigned {listing(unable)}, without the skill {quote(skill)}"
            yield ("assigned", skill), text
    if named and not (has_choices(task) and ways_of(task)):
        text = f"is assigned more for {listing(list(named))} than it needs"
        yield ("assigned",), text


def check_ways(timing: Timing, resources: Sequence[Resource]) -> Iterator[Finding]:
    """What no choice can meet. All else about the project must be sound."""
    peaks = {
        each.id: max(level for _, level in steps or ())
        for each, steps in zip(resources, timing.capacities, strict=True)
    }
    staff = Staff(resources, peaks, timing.axis)
    fitting: dict[int, list[Way]] = {}
    for i, ways in timing.network.ways.items():
        teams = [(way, staff.team_for(timing.tasks[i], way)) for way in ways]
        fitting[i] = [way for way, team in teams if not isinstance(team, str)]
        if not fitting[i]:
            yield _no_way_fits(i, timing.tasks[i], teams)
    for i, task in enumerate(timing.tasks):
        if task.assigned and not task.duration and i not in fitting:
            [way] = ways_of(task)
            if isinstance(reason := staff.team_for(task, way), str):
                yield ("tasks", i, "assigned"), f"Task {quote(task.id)} {reason}"
    if all(fitting.values()):
        yield from _check_budgets(timing, resources, peaks, fitting)
        yield from _check_open_pins(timing)
        yield from _check_pinned_needs(timing, staff, peaks, fitting)


def _no_way_fits(i: int, task: Task, reasons: Sequence[tuple[Way, object]]) -> Finding:
    owner = f"Task {quote(task.id)}"
    if not task.modes:
        return ("tasks", i, "needs"), f"{owner} {reasons[0][1]}"
    each = (f"{quote(str(way.mode))} {why}" for way, why in reasons[:_MODES_EXPLAINED])
    return ("tasks", i, "modes"), f"{owner} has no mode that fits: {'; '.join(each)}"


def _check_budgets(
    timing: Timing,
    resources: Sequence[Resource],
    peaks: dict[str, int],
    fitting: dict[int, list[Way]],
) -> Iterator[Finding]:
    for r, name in [
        (r, each.id) for r, each in enumerate(resources) if not each.renewable
    ]:
        prices = [
            [demand_units(way.demands.get(name, 0)) for way in fitting.get(i, [task])]
            for i, task in enumerate(timing.tasks)
        ]
        where, owner = ("resources", r, "capacity"), f"Resource {quote(name)}"
        if peaks[name] == UNLIMITED:
            continue
        if (least := sum(map(min, prices))) > peaks[name]:
            how = " in their cheapest modes" * any(len(each) > 1 for each in prices)
            text = f"{owner} has {show_units(peaks[name])} in all, but the tasks need"
            yield where, f"{text} {show_units(least)}{how}"
        elif sum(map(max, prices)) >= 2**62 * (math.gcd(*map(_gcd, prices)) or 1):
            yield (
                where,
                f"{owner} has demands too large for so many decimals: round them",
            )


def _gcd(numbers: list[int]) -> int:
    return math.gcd(*numbers)


def _check_open_pins(timing: Timing) -> Iterator[Finding]:
    """A link into a pin sets a time for its predecessor, which no choice may move."""
    network = timing.network
    holds = {i: i for i in timing.pins if timing.is_elastic(i)}
    for summary in network.summaries_upwards if holds else ():
        if found := [holds[i] for i in network.children[summary] if i in holds]:
            holds[summary] = found[0]
    for task, pin in holds.items():
        for link in network.links[task]:
            if link.to_finish:
                yield (
                    ("tasks", task, "predecessors", link.place),
                    f"A link leads to the finish of {quote(network.ids[task])}, so the "
                    f"pinned task {quote(network.ids[pin])} must fix its choice with "
                    "mode and assigned",
                )


def _check_pinned_needs(
    timing: Timing, staff: Staff, peaks: dict[str, int], fitting: dict[int, list[Way]]
) -> Iterator[Finding]:
    """With calendars it is not known when a task holds its people."""
    users: dict[str, list[tuple[int, int]]] = {}
    for i in timing.pins if len(timing.axis.calendars) == 1 else ():
        for skill in fitting[i][0].needs if i in fitting else ():
            least = min(way.needs.get(skill, 0) for way in fitting[i])
            if least and timing.network.durations[i]:
                users.setdefault(skill, []).append((i, least * BILLION))
    for skill, pinned in users.items():
        supply = sum(peaks[name] // BILLION for name in staff.holders[skill]) * BILLION
        yield from check_resource(timing, skill, [(0, supply)], pinned)
