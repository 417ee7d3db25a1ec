"""A schedule with choices is verified and explained in the project that they leave."""

from functools import cached_property
from typing import Any

from solver.explain.comparison import Comparer
from solver.explain.explainer import Explainer, VerificationError
from solver.lowering import Lowered
from solver.lowering.solution import Ints, Outline, Solution
from solver.model.bulk import collection_paused
from solver.model.project import Project
from solver.model.result import Result, Verdict
from solver.verifier import check_choices


def explainer_for(lowered: Lowered) -> "Explainer | ChoiceExplainer":
    return ChoiceExplainer(lowered) if lowered.problem.choices else Explainer(lowered)


class ChoiceExplainer:
    """It has the methods of ``Explainer``."""

    def __init__(self, lowered: Lowered) -> None:
        self._lowered = lowered

    @collection_paused()
    def adopted(self, outline: Outline) -> Solution | None:
        lowered, (starts, made) = self._lowered, outline
        choices, of_task = lowered.problem.choices, lowered.nodes.of_task
        assert choices
        if (starts[of_task[of_task >= 0]] < 0).any() or not choices.is_whole(made):
            return None
        project, faults = check_choices(lowered.project, lowered.named(made))
        plain = self._lower(project)
        if faults or plain.timing.axis.faults:
            return None
        explainer = Explainer(plain, lowered.project)
        if not explainer.accepts(self._in(plain, starts)):
            return None
        starts = lowered.nodes.starts_from(
            starts[of_task], lowered.problem.settled(made)
        )
        return lowered.problem.solution(starts, made)

    @collection_paused()
    def result(self, solution: Solution, **figures: Any) -> Result:
        explainer, plain = self._explainer(solution)
        explainer.comparer = self._comparer
        return explainer.result(plain, **figures)

    def checked(self, solution: Solution) -> tuple[Verdict, str | None]:
        explainer, plain = self._explainer(solution)
        return explainer.checked(plain)

    @cached_property
    def _comparer(self) -> Comparer:
        """A task whose earlier choice is unknown counts as short, and holds nobody."""
        lowered = self._lowered
        if not (lowered.earlier and lowered.timing.planned):
            return Comparer(lowered)
        project, _ = check_choices(lowered.project, lowered.earlier)
        return Comparer(lowered, self._lower(project))

    def _explainer(self, solution: Solution) -> tuple[Explainer, Solution]:
        lowered, made = self._lowered, solution.choices
        project, faults = check_choices(lowered.project, lowered.named(made))
        plain = self._lower(project)
        for detail in [
            *(f.detail for f in faults),
            *(f[1] for f in plain.timing.axis.faults),
        ]:
            raise VerificationError(detail)
        plain.warnings = lowered.warnings
        assert lowered.problem.choices
        misfit, excess = int(made[-1]), lowered.problem.choices.excess(made)
        excused = ["capacity", "pin"] * bool(misfit) + ["budget"] * (excess > misfit)
        return Explainer(plain, lowered.project, excused), self._in(
            plain, solution.starts
        )

    def _lower(self, project: Project) -> Lowered:
        return Lowered(project, self._lowered.objective, self._lowered.timing)

    def _in(self, plain: Lowered, starts: Ints) -> Solution:
        """The two may have other junctions."""
        by_task = starts[self._lowered.nodes.of_task]
        return plain.problem.solution(plain.nodes.starts_from(by_task))
