"""A result as lines of text."""

from collections.abc import Iterator, Sequence

from app.cli.comparison import changes, three_dates
from app.cli.table import Column, table, wrapped
from app.cli.wording import Wording, amount, counted, date_words, total
from solver import Project, Result
from solver.model.project import settled
from solver.model.result import ScheduledTask, has_useful_bound
from solver.model.schedule import choices_in

_STOPS = {
    "optimal": "Finished",
    "time_limit": "Reached the time limit",
    "max_schedules": "Reached the schedule limit",
    "stall_limit": "Stalled",
    "exhausted": "Had nothing more to try",
    "cancelled": "Interrupted",
    None: "Still running",
}
_GOALS = {
    "stable": "the least delay past the planned starts",
    "priority": "the earliest finishes by priority",
}
_WAITS = {
    "release": "its release",
    "pin": "pinned",
    "late": "as late as possible",
    "planned": "its planned start",
}


def report(project: Project, result: Result) -> Iterator[str]:
    """The verdict comes last, where it stays on the screen."""
    words = Wording(settled(project, choices_in(result.tasks)))
    yield from title(project)
    yield from three_dates(result, words)
    yield from changes(project, result, words)
    yield from _task_table(project, result, words)
    if any(each.renewable for each in project.resources):
        yield ""
        yield from _resource_table(project, result, words)
    if not all(each.renewable for each in project.resources):
        yield ""
        yield from _budget_table(project, result, words)
    yield ""
    yield from not_met(result, words)
    yield from wrapped(verdict(result, words))
    yield from wrapped(effort(result))


def title(project: Project) -> list[str]:
    return [*wrapped(project.name), ""] if project.name else []


def not_met(result: Result, words: Wording) -> Iterator[str]:
    for violation in result.violations:
        yield from wrapped(f"Not met: {words.violation(violation, result)}")


def verdict(result: Result, words: Wording) -> str:
    length = f"Makespan {words.length(result.makespan)}"
    if result.comparison and result.comparison.finish_at:
        length += f", to {date_words(result.comparison.finish_at)}"
    proviso = words.given_guesses(result)
    if result.objective != "makespan":
        proof = "proven best" if result.optimal else "the best found, but not proven,"
        claim = f"{proof} for {_GOALS[result.objective]}"
    elif result.optimal:
        claim = "proven optimal"
    elif not has_useful_bound(result):
        return f"{length}{proviso}. No useful bound is known."
    else:
        bound, gap = words.days(result.lower_bound), words.gap(result)
        return f"{length}; lower bound {bound}, gap {gap:.1%}{proviso}."
    return f"{length}: {claim}{proviso}."


def effort(result: Result) -> str:
    return (
        f"{_STOPS[result.stop_reason]} after {result.elapsed:.2f} s and "
        f"{counted(result.schedules, 'schedule')}, with seed {result.seed}."
    )


def _task_table(project: Project, result: Result, words: Wording) -> Iterator[str]:
    # By date too, so that an evening's milestone comes before the next morning's work.
    rows = sorted(result.tasks, key=lambda r: (r.start, r.start_at or "", -r.finish))
    labels = [words.label(row.id) for row in rows]
    is_named = any(task.name for task in project.tasks)
    columns = [
        Column("ID", [row.id * is_named for row in rows], extra="ids", least=20),
        Column("Task", labels, least=28),
        *_ends("Start", [(row.start, row.start_at) for row in rows], words),
        *_ends("Finish", [(row.finish, row.finish_at) for row in rows], words),
        Column("Mode", list(map(words.mode, rows)), extra="modes", least=12),
        Column("People", list(map(words.people, rows)), extra="people", least=20),
        Column("Moved", list(map(words.shift, rows)), to_the_right=True, extra="moves"),
        Column("Slack", list(map(words.slack, rows)), to_the_right=True, extra="slack"),
        Column("Critical", ["yes" * row.critical for row in rows], extra="critical"),
        Column("Waits for", [_wait(r, words) for r in rows], extra="waits", least=20),
    ]
    usual = ["moves", "slack", "waits", "ids", "times of day", "critical"]
    wanted = ["people", "modes", *usual]
    if len(set(labels)) < len(labels):
        wanted.sort(key=lambda extra: extra != "ids")
    return table(columns, wanted)


def _ends(
    heading: str, ends: Sequence[tuple[int, str | None]], words: Wording
) -> list[Column]:
    times, moments = zip(*ends, strict=True)
    if not all(moments):
        heading += f" ({words.unit})" if words.unit else ""
        return [Column(heading, list(map(str, times)), to_the_right=True)]
    dates = list(map(date_words, moments))
    return [
        Column(heading, [date[:10] for date in dates]),
        Column("", [date[11:] for date in dates], extra="times of day"),
    ]


def _resource_table(project: Project, result: Result, words: Wording) -> Iterator[str]:
    resources = [each for each in project.resources if each.renewable]
    uses = [use for use in result.resources if not words.is_budget(use.id)]
    is_named = any(resource.name for resource in resources)
    capacities = [amount(resource.capacity) for resource in resources]
    columns = [
        Column("ID", [each.id * is_named for each in resources], extra="ids", least=20),
        Column("Resource", [words.resource(each.id) for each in resources], least=28),
        Column("Capacity", capacities, to_the_right=True),
        Column("Peak", [amount(round(use.peak, 2)) for use in uses], to_the_right=True),
        Column("Used", [f"{use.utilisation:.0%}" for use in uses], to_the_right=True),
    ]
    return table(columns, ["ids"])


def _budget_table(project: Project, result: Result, words: Wording) -> Iterator[str]:
    budgets = [each for each in project.resources if not each.renewable]
    uses = [use for use in result.resources if words.is_budget(use.id)]
    is_named = any(budget.name for budget in budgets)
    shares = [
        f"{use.utilisation:.0%}" if budget.capacity else ""
        for budget, use in zip(budgets, uses, strict=True)
    ]
    columns = [
        Column("ID", [each.id * is_named for each in budgets], extra="ids", least=20),
        Column("Budget", [words.resource(each.id) for each in budgets], least=28),
        Column("Spent", [total(use.peak) for use in uses], to_the_right=True),
        Column("Of", [total(each.capacity) for each in budgets], to_the_right=True),
        Column("Used", shares, to_the_right=True),
    ]
    return table(columns, ["ids"])


def _wait(row: ScheduledTask, words: Wording) -> str:
    wait = row.waits_for
    if wait is None:
        return ""
    holder = words.label(wait.task) if wait.task else ""
    if wait.resource is not None:
        return words.resource(wait.resource) + (holder and f", held by {holder}")
    return holder if wait.kind == "link" else _WAITS[wait.kind]
