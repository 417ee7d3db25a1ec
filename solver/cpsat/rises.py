"""The cheapest rise in capacities that meets a date, as one CP-SAT model."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.cpsat.asking import Effort, Status, formulate, guarded, run_model
from solver.cpsat.formulation import MAX_OBJECTIVE, Question, TooLarge
from solver.cpsat.model import Multiple
from solver.cpsat.runner import Failure
from solver.lowering.problem import Problem
from solver.lowering.solution import Solution
from solver.lowering.usage import Usage
from solver.model.amounts import BILLION, UNLIMITED
from solver.model.cost import Cost


class Hire(NamedTuple):
    """Up to ``most`` more units of a resource, whose ``usage`` is in billionths.

    A schedule that is known needs ``enough`` of them.
    """

    usage: Usage
    most: int
    enough: int
    price: int


def find_cheaper(
    problem: Problem,
    date: int,
    hires: list[Hire],
    known: Solution,
    effort: Effort,
    on_schedule: Callable[[Solution], object],
) -> Status:
    """Report schedules without lateness whose hires cost less and less.

    ``problem`` has the capacities with every hire. The ``known`` schedule is one of
    them, so that a verdict which rules it out is noticed. "optimal" proves that none
    costs less than the last.
    """
    most_paid = sum(hire.enough * hire.price for hire in hires)

    def ask() -> Status:
        cent = math.gcd(*(hire.price for hire in hires))
        question = Question(None, 0, Cost(makespan=date))
        formulation = formulate(problem, question, known, effort.should_stop)
        model, bill = formulation.model, []
        for hire in hires:
            usage, unit, most = _at_most(hire)
            if (usage.peak + 1) * (date + 1) * len(usage.nodes) >= 2**62:
                raise TooLarge
            unused = formulation.number(0, most, max(0, most - hire.enough))
            formulation.add_resource(usage, Multiple(unused, unit))
            bill.append((unused + -most, -hire.price // cent))
        if (
            sum(x.offset * price for x, price in bill) + most_paid // cent
            >= MAX_OBJECTIVE
        ):
            raise TooLarge
        total = formulation.number(0, most_paid // cent, most_paid // cent)
        model.sum_at_most(bill, total)
        model.minimise(total)
        status = run_model(formulation, effort, on_schedule, lambda _: None).status
        if status == "infeasible":
            raise Failure("its model rules out a valid schedule")
        return status

    return guarded(ask)


def _at_most(hire: Hire) -> tuple[Usage, int, int]:
    """The resource with all useful hires, the size of one, and their number."""
    usage, amounts = hire.usage, hire.usage.amounts.tolist()
    levels = [
        sum(amounts) if level == UNLIMITED else min(level, sum(amounts))
        for level in usage.levels.tolist()
    ]
    shortest = min([sum(amounts), *filter(None, levels)])
    most = min(hire.most, -((shortest - sum(amounts)) // BILLION))
    divisor = math.gcd(BILLION, *amounts)
    tops = [level and (level + most * BILLION) // divisor for level in levels]
    if max(tops) >= 2**62:
        raise TooLarge
    usage = usage._replace(amounts=usage.amounts // divisor, levels=np.array(tops))
    return usage, BILLION // divisor, most
