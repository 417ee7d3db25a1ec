"""Greedy schedules, path relinking and tabu search (Kochetov and Stolyar 2003)."""

from typing import Annotated, Literal

from pydantic import Field

from solver.algorithms.parameters import real, whole
from solver.algorithms.thesis.kernels import reference_set, relinking
from solver.algorithms.thesis.kernels.evolution import Selection, evolve
from solver.algorithms.thesis.kernels.tabu_walk import make_tabu_search, walk
from solver.kernels.engine import BACKWARD, FORWARD
from solver.kernels.internals import address_of
from solver.kernels.lists import random_list
from solver.kernels.parallel import make_parallel_decoder
from solver.kernels.rankings import BOTTLENECK, KNAPSACK
from solver.kernels.scoring import NO_SCORE
from solver.kernels.solutions import Pool
from solver.model.base import StrictModel
from solver.search.algorithm import Algorithm
from solver.search.context import Context

_PARENTS = {
    "tournament": reference_set.TOURNAMENT,
    "random": reference_set.RANDOM,
    "best": reference_set.BEST_AND_RANDOM,
    "farthest": reference_set.FARTHEST,
}
_CROSSOVERS = {
    "relinking": relinking.RELINKING,
    "one_point": relinking.ONE_POINT,
    "two_point": relinking.TWO_POINT,
    "uniform": relinking.UNIFORM,
}

_MAX_POPULATION = 2000
_MAX_DEFAULT_POPULATION = 1000
_MAX_LIST_ENTRIES = 2_000_000
_FINAL_SIZE = 16
_TABU_CHANCE = 0.2
_KEEP = 0.5
_TENURE = 5
# Schedules are near if their starts differ by this many mean durations on average.
_NICHE = 0.27
# A step of this search takes as long as this many bare serial decodes.
_SLOWNESS = 3
# From these budgets on, the path gets a choice and then a second step.
_MEDIUM_BUDGET = 3000
_LARGE_BUDGET = 30_000


class EvolutionaryParameters(StrictModel):
    """Settings of `evolutionary`. Those that are left out follow the budget."""

    population: Annotated[int, *whole(2, _MAX_POPULATION)] | None = Field(
        default=None, description="Members at the start. It shrinks to 16."
    )
    parents: Literal["tournament", "random", "best", "farthest"] = Field(
        default="tournament",
        description="The mate of a random member: the best of three, any, the best "
        "of all, or the least like it.",
    )
    crossover: Literal["relinking", "one_point", "two_point", "uniform"] = Field(
        default="relinking", description="How two parents make a child."
    )
    path_steps: Annotated[int, *whole(1, 1000)] | None = Field(
        default=None,
        description="Steps of a relinking path. The more, the fewer tasks each shifts.",
    )
    path_choices: Annotated[int, *whole(1, 1000)] | None = Field(
        default=None,
        description="Lists that a relinking step decodes, to go on from the shortest.",
    )
    mutations: Annotated[float, *real(0, 100)] = Field(
        default=2.0, description="Tasks of a child that are moved at random."
    )
    tabu_steps: Annotated[int, *whole(0, 1_000_000)] | None = Field(
        default=None, description="The depth of the tabu search that improves a child."
    )


def search(context: Context, parameters: EvolutionaryParameters) -> None:
    engine, arrays = context.engine, context.arrays
    num_tasks, budget = arrays.num_tasks, context.expected_schedules()
    if not context.team.max_schedules:
        budget //= _SLOWNESS
    size = parameters.population or min(
        _MAX_DEFAULT_POPULATION, int(budget ** (2 / 3) / 4)
    )
    size = max(2, min(size, _MAX_LIST_ENTRIES // num_tasks))

    steps = choices = 1
    if parameters.crossover == "relinking":
        steps = min(num_tasks, parameters.path_steps or 1 + (budget >= _LARGE_BUDGET))
        choices = parameters.path_choices or 1 + (budget >= _MEDIUM_BUDGET)
    crossover, mutations = _CROSSOVERS[parameters.crossover], parameters.mutations
    pool = Pool.blank(relinking.NUM_ROWS, num_tasks)
    mating = relinking.Mating(crossover, steps, choices, mutations / steps, pool)

    greedy = make_parallel_decoder(arrays, engine, BOTTLENECK, keep=_KEEP)
    knapsack = make_parallel_decoder(arrays, engine, KNAPSACK, keep=_KEEP)
    depth = parameters.tabu_steps
    depth = max(2, int(budget**0.5 / 14)) if depth is None else depth
    tabu_search = make_tabu_search(
        knapsack, sampling=1, max_sample=1, tenure=_TENURE, interval=1
    )

    templates = Pool.blank(2, num_tasks)
    for direction in (FORWARD, BACKWARD):
        random_list(engine, direction, 0.0, templates.at(direction))

    selection = Selection(
        final_size=min(size, _FINAL_SIZE),
        parents=_PARENTS[parameters.parents],
        tabu_steps=depth,
        tabu_chance=_TABU_CHANCE if budget >= _MEDIUM_BUDGET else 0.0,
        niche=_NICHE * float(arrays.durations.sum(dtype=float)),
        mate=address_of(relinking.mate, engine, knapsack, mating, FORWARD),
        walk=address_of(
            walk, engine, tabu_search, FORWARD, pool.at(0), NO_SCORE, 0, 0.0
        ),
    )
    references = reference_set.make_reference_set(size, num_tasks)
    evolve(engine, selection, mating, greedy, tabu_search, references, templates.orders)


EVOLUTIONARY = Algorithm(
    "Joins good schedules by path relinking, and improves them by tabu search.",
    EvolutionaryParameters,
    search,
)
