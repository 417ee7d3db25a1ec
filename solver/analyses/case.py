"""What is known of a project under one set of capacities."""

from dataclasses import dataclass, field

from solver.analyses.rises import Rises
from solver.lowering.solution import Outline, Records, Solution
from solver.model.cost import Cost, is_proven


@dataclass(eq=False)
class Case:
    """Times are in the project's own units.

    Attributes
    ----------
    lateness
        Terms in place of the project's own.
    outlines
        From which the next search begins.
    """

    added: Rises
    lateness: Records | None = None
    best: Solution | None = None
    cost: Cost = field(default_factory=Cost)
    bounds: Cost = field(default_factory=Cost)
    outlines: list[Outline] = field(default_factory=list)
    searches: int = 0
    has_stronger_bound: bool = False

    @property
    def optimal(self) -> bool:
        return self.best is not None and is_proven(self.cost, self.bounds)

    def take_schedule(self, tighter: "Case") -> None:
        """From a case with no more of any resource, whose schedule is valid here."""
        if tighter.best is None:
            return
        if tighter.cost.overrun:
            self.outlines.append(tighter.best.outline)
        elif self.best is None or tighter.cost <= self.cost:
            self.best, self.cost = tighter.best, tighter.cost

    def take_bounds(self, looser: "Case") -> None:
        """From a case with no less of any resource.

        A bound on the makespan holds only among the least late schedules.
        """
        proven = looser.bounds
        if self.best is None or self.cost[:-1] != proven[:-1]:
            proven = proven._replace(makespan=0)
        self.bounds = Cost(*map(max, self.bounds, proven))
