"""The constraints that we use, written straight into CP-SAT's model message."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from solver.cpsat.runner import ModelMessage

_NO_LIMIT = 2**63 - 1


@dataclass(frozen=True, slots=True)
class Shifted:
    """A variable plus an offset, or without a variable a constant."""

    variable: int | None
    offset: int

    def __add__(self, more: int) -> "Shifted":
        return Shifted(self.variable, self.offset + more)

    def value(self, values: Sequence[int]) -> int:
        return self.offset + (0 if self.variable is None else values[self.variable])


class Multiple(NamedTuple):
    term: Shifted
    factor: int


def _write(expression: Any, *terms: tuple[Shifted, int]) -> int:
    """Write the variables of a weighted sum, and return its constant."""
    constant = 0
    for term, weight in terms:
        constant += weight * term.offset
        if term.variable is not None:
            expression.vars.append(term.variable)
            expression.coeffs.append(weight)
    return constant


def _set(expression: Any, term: Shifted) -> None:
    expression.offset = _write(expression, (term, 1))


def _only_if(constraint: Any, literal: Shifted | None) -> Any:
    """A literal without a variable must be true."""
    if literal is not None and literal.variable is not None:
        constraint.enforcement_literal.append(literal.variable)
    return constraint


class ModelWriter:
    """A model under construction. Variables and intervals are their indices."""

    def __init__(self) -> None:
        self.proto: Any = ModelMessage()
        self._ranges: list[tuple[int, int]] = []

    def variable(self, *domain: int) -> int:
        """The domain is the lowest and highest value of one range after another."""
        self.proto.variables.add().domain.extend(domain)
        self._ranges.append((domain[0], domain[-1]))
        return len(self._ranges) - 1

    def one_of(self, values: Iterable[int]) -> int:
        """A variable that takes one of some rising values."""
        domain: list[int] = []
        for value in values:
            if domain and domain[-1] == value - 1:
                domain[-1] = value
            else:
                domain += [value, value]
        return self.variable(*domain)

    def range_of(self, term: Shifted) -> tuple[int, int]:
        lowest, highest = (
            (0, 0) if term.variable is None else self._ranges[term.variable]
        )
        return lowest + term.offset, highest + term.offset

    def interval(
        self,
        start: Shifted,
        size: Shifted,
        end: Shifted,
        only_if: Shifted | None = None,
    ) -> int:
        if size.variable is not None:
            self.sum_is([(start, 1), (size, 1)], end, only_if)
        interval = _only_if(self.proto.constraints.add(), only_if).interval
        _set(interval.start, start)
        _set(interval.size, size)
        _set(interval.end, end)
        return len(self.proto.constraints) - 1

    def at_least_after(
        self, later: Shifted, earlier: Shifted, only_if: Shifted | None = None
    ) -> None:
        _only_if(self._at_least_zero((later, 1), (earlier, -1)), only_if)

    def sum_at_most(self, terms: Iterable[tuple[Shifted, int]], total: Shifted) -> None:
        self._at_least_zero((total, 1), *((term, -weight) for term, weight in terms))

    def sum_is(
        self,
        terms: Iterable[tuple[Shifted, int]],
        total: Shifted,
        only_if: Shifted | None = None,
    ) -> None:
        _only_if(self._at_least_zero((total, -1), *terms, at_most=0), only_if)

    def _at_least_zero(
        self, *terms: tuple[Shifted, int], at_most: int | None = None
    ) -> Any:
        constraint = self.proto.constraints.add()
        linear = constraint.linear
        constant = _write(linear, *terms)
        highest = _NO_LIMIT if at_most is None else at_most - constant
        linear.domain.extend((-constant, highest))
        return constraint

    def element(self, index: Shifted, values: Iterable[int], target: Shifted) -> None:
        element = self.proto.constraints.add().element
        _set(element.linear_index, index)
        _set(element.linear_target, target)
        for value in values:
            element.exprs.add().offset = value

    def capped_difference(
        self, target: Shifted, term: Shifted, less: Shifted, cap: Shifted
    ) -> None:
        """``target == min(term - less, cap)``, as a maximum of the negations."""
        largest = self.proto.constraints.add().lin_max
        largest.target.offset = _write(largest.target, (target, -1))
        for terms in ([(term, -1), (less, 1)], [(cap, -1)]):
            expression = largest.exprs.add()
            expression.offset = _write(expression, *terms)

    def any_of(self, literals: Iterable[Shifted]) -> None:
        either = self.proto.constraints.add().bool_or
        either.literals.extend([literal.variable for literal in literals])

    def no_overlap(self, intervals: Sequence[int]) -> None:
        self.proto.constraints.add().no_overlap.intervals.extend(intervals)

    def cumulative(
        self, intervals: Sequence[int], amounts: Iterable[int | Multiple], capacity: int
    ) -> None:
        cumulative = self.proto.constraints.add().cumulative
        cumulative.capacity.offset = capacity
        cumulative.intervals.extend(intervals)
        demands = cumulative.demands
        for amount in amounts:
            demand = demands.add()
            demand.offset = (
                amount if isinstance(amount, int) else _write(demand, amount)
            )

    def minimise(self, term: Shifted) -> None:
        _write(self.proto.objective, (term, 1))

    def hint(self, values: Sequence[int]) -> None:
        """A value for every variable."""
        self.proto.solution_hint.vars.extend(range(len(values)))
        self.proto.solution_hint.values.extend(values)
