"""The answers of the analyses as lines of text. The conclusion comes last."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from app.cli.comparison import three_dates
from app.cli.report import effort, not_met, title, verdict
from app.cli.table import Column, table, wrapped
from app.cli.wording import Wording, amount, counted, date_words, total
from solver import Project, Result
from solver.analyses import Bottlenecks, Staffing, StaffingRequest
from solver.model.analysis import Saving
from solver.model.faults import quote
from solver.model.timing import Timing


class Answer(BaseModel):
    """In JSON, as a job has them."""

    analysis: Bottlenecks | Staffing
    result: Result


def bottlenecks_report(
    project: Project, result: Result, answer: Bottlenecks
) -> Iterator[str]:
    words = Wording(project)
    yield from title(project)
    yield from three_dates(result, words)
    # A long list of resources that save nothing would hide those that do.
    savings = [each for each in answer.resources if _helps_at_all(each)]
    if any(each.saved or each.saved_if_unlimited for each in savings):
        yield from _savings_table(project, result.makespan, savings, words)
        yield ""
    yield from not_met(result, words)
    yield from wrapped(f"As it is: {verdict(result, words)}")
    for sentence in _advice(result, answer.resources, words):
        yield from wrapped(sentence)
    yield from wrapped(effort(result))


def staffing_report(
    project: Project, result: Result, request: StaffingRequest, answer: Staffing
) -> Iterator[str]:
    words, asked = Wording(project), request.finish_by
    date = (
        date_words(asked) if isinstance(asked, str) else words.date(asked, finish=True)
    )
    yield from title(project)
    yield from three_dates(
        result, words, "With the rise" if answer.added else "Levelled"
    )
    if answer.added:
        yield from _rise_table(project, answer, words)
        yield ""
    if answer.chain:
        yield from _chain_table(project, answer, words)
        yield ""
    for cause in answer.causes:
        yield from wrapped(cause)
    yield from not_met(result, words)
    conclude = _reachable if answer.reachable else _unreachable
    yield from wrapped(conclude(date, result, answer, words))
    yield from wrapped(effort(result))


def _savings_table(
    project: Project, makespan: int, savings: Sequence[Saving], words: Wording
) -> Iterator[str]:
    capacities = {
        each.id: (amount if each.renewable else total)(each.capacity)
        for each in project.resources
    }

    def case(
        heading: str, ends: list[tuple[int, str | None]], extra: str
    ) -> list[Column]:
        saved = [words.brief(makespan, makespan - units) for units, _ in ends]
        dates = [(date or "")[:10] for _, date in ends]
        return [
            Column(heading, saved, to_the_right=True),
            Column("Finish", dates, extra=extra),
        ]

    columns = [
        Column("Resource", [words.resource(each.id) for each in savings], least=16),
        Column(
            "Has",
            [capacities[each.id] for each in savings],
            to_the_right=True,
            extra="capacities",
        ),
        *case("One more saves", [(s.saved, s.finish_at) for s in savings], "dates"),
        *case(
            "No limit saves",
            [(s.saved_if_unlimited, s.finish_at_if_unlimited) for s in savings],
            "dates with no limit",
        ),
        Column("Proven", ["yes" if each.proven else "no" for each in savings]),
    ]
    return table(columns, ["dates", "capacities", "dates with no limit"])


def _advice(result: Result, savings: Sequence[Saving], words: Wording) -> Iterator[str]:
    if not savings:
        yield "No resource has a limit that may be raised, so there is nothing to add."
        return
    proviso, best = words.given_guesses(result), savings[0]
    if _helps(best):
        proof = "proven" if best.proven else "the best found, but not proven"
        gains = " and ".join(_gains(result, best, words))
        yield f"{words.one_more(best.id)} {gains}: {proof}{proviso}."
    yield from _advice_without_limits(result, savings, words)
    if rest := [each for each in savings if not _helps(each)]:
        which = "any one resource"
        if _helps(best):
            is_alone = len(rest) == len(savings) - 1
            which = "anything else" if is_alone else "any remaining resource"
        if unproven := sum(not each.proven for each in rest):
            yield (
                f"No saving was found from one more of {which}. For {unproven:,} of "
                "them that is not proven, and a longer search may find one."
            )
            return
        yield f"One more of {which} saves nothing: proven{proviso}."
    unlimited = result.comparison.unlimited_makespan if result.comparison else None
    if not _helps(best) and unlimited is not None and unlimited < result.makespan:
        most = words.length(result.makespan, unlimited)
        yield (
            f"Several together may save up to {most}: see what a date takes with "
            "`leveller staffing`."
        )


def _helps(saving: Saving) -> bool:
    return bool(saving.saved or saving.lateness_saved or saving.mends)


def _helps_at_all(saving: Saving) -> bool:
    return _helps(saving) or _helps(_without_limit(saving))


def _without_limit(saving: Saving) -> Saving:
    """With those figures in place of the ones for one more unit."""
    names = ("saved", "lateness_saved", "mends", "finish_at")
    figures = {name: getattr(saving, f"{name}_if_unlimited") for name in names}
    return saving.model_copy(update=figures)


def _gains(result: Result, saving: Saving, words: Wording) -> Iterator[str]:
    if saving.mends:
        yield from words.mended(saving.mends)
    elif saving.lateness_saved:
        yield "makes the plan less late"
    now, then = result.makespan, result.makespan - saving.saved
    end = f", to {date_words(saving.finish_at)}" if saving.finish_at else ""
    if saving.saved > 0:
        yield f"saves {words.length(now, then)}{end}"
    elif saving.saved < 0:
        yield f"puts off the end by {words.length(then, now)}{end}"


def _advice_without_limits(
    result: Result, savings: Sequence[Saving], words: Wording
) -> Iterator[str]:
    """One more pound seldom saves anything, and the table does not show lateness."""
    proviso = words.given_guesses(result)
    for each in savings:
        most, name = _without_limit(each), quote(words.resource(each.id))
        proof = "proven" if each.proven else "the best found, but not proven"
        if most.mends != each.mends or most.lateness_saved > each.lateness_saved:
            gains = " and ".join(_gains(result, most, words))
            yield f"As much more of {name} as is of use {gains}: {proof}{proviso}."
        elif words.is_budget(each.id) and most.saved > each.saved:
            saved = words.length(result.makespan, result.makespan - most.saved)
            yield (
                f"With no limit on the budget {name}, the plan is {saved} shorter: "
                f"{proof}{proviso}. See what a date takes with `leveller staffing`."
            )


def _rise_table(project: Project, answer: Staffing, words: Wording) -> Iterator[str]:
    raised = [each for each in project.resources if each.id in answer.added]
    figures: dict[str, list[float | None]] = {
        "Has": [each.capacity for each in raised],
        "Add": [answer.added[each.id] for each in raised],
        "Needs": [answer.capacities.get(each.id) for each in raised],
        "Cost": [answer.added[each.id] * each.unit_cost for each in raised],
    }
    columns = [
        Column("Resource", [words.resource(each.id) for each in raised], least=20)
    ]
    columns += [
        Column(heading, list(map(amount, values)), to_the_right=True)
        for heading, values in figures.items()
    ]
    return table(columns)


def _chain_table(project: Project, answer: Staffing, words: Wording) -> Iterator[str]:
    chain, places = answer.chain, {task.id: i for i, task in enumerate(project.tasks)}
    earliest = Timing(project).earliest[1]
    finishes = [earliest[places[task]] for task in chain]
    is_named = any(task.name for task in project.tasks)
    columns = [
        Column("ID", [task * is_named for task in chain], extra="ids", least=20),
        Column("The chain that ends it", list(map(words.label, chain)), least=28),
        Column("Takes", list(map(words.least_duration, chain)), to_the_right=True),
    ]
    # These know nothing of resources, so they are shown only if none holds it up.
    if finishes[-1] == answer.earliest_makespan:
        dates = [words.date(at, finish=True) for at in finishes]
        columns.append(Column("Ends at the earliest", dates))
    return table(columns, ["ids"])


def _reachable(date: str, result: Result, answer: Staffing, words: Wording) -> str:
    end, proviso = words.end(result), words.given_guesses(result)
    if not answer.added:
        return f"The plan can end by {date} with nothing added{proviso}. It ends {end}."
    proof = "proven cheapest" if answer.proven else "the cheapest found, but not proven"
    budgets = {k: rise for k, rise in answer.added.items() if words.is_budget(k)}
    units = sum(answer.added.values()) - sum(budgets.values())
    rises = [f"{counted(units, 'unit')} more"] * bool(units) + [
        f"{total(rise)} more in the budget {quote(words.resource(name))}"
        for name, rise in budgets.items()
    ]
    return (
        f"The plan can end by {date} with {' and '.join(rises)}, at a cost of "
        f"{amount(answer.cost)}: {proof}{proviso}. It then ends {end}."
    )


def _unreachable(date: str, result: Result, answer: Staffing, words: Wording) -> str:
    earliest = date_words(answer.earliest_finish_at) or f"{answer.earliest_makespan:,}"
    # Before the project's start there is no working time to count.
    if (
        answer.finish_by
        and words.worked(answer.earliest_makespan, answer.finish_by) > 0
    ):
        earliest += f", {words.length(answer.earliest_makespan, answer.finish_by)} late"
    ample = f"With as many of each resource as are of use, the end is {earliest}."
    if answer.proven:
        return f"No staffing ends the plan by {date}: proven. {ample}"
    return (
        f"No staffing was found that ends the plan by {date}, but that none does is "
        f"not proven. {ample}"
    )
