"""Compile or load kernels ahead of a search, outside its time limit."""

import math
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from filelock import FileLock

from solver import bounds
from solver.algorithms import ALGORITHMS
from solver.bounds.calendars import Windows
from solver.explain import sliding
from solver.explain.free_capacity import free_capacity
from solver.kernels.jit import cache_folder
from solver.lowering import lower
from solver.model.project import Project
from solver.model.ways import has_choices
from solver.search.context import Context
from solver.search.team import Team

_REHEARSAL_SCHEDULES = 200
_TINY_TASKS = [
    {
        "id": task,
        "duration": duration,
        "demands": {"crew": 1 + task % 2},
        "predecessors": [0] if task == 3 else [],
    }
    for task, duration in enumerate([3, 2, 4, 1, 5])
]
_TINY_PROJECT = {"resources": [{"id": "crew", "capacity": 3}], "tasks": _TINY_TASKS}

# Only projects with modes or skills wait for the kernels of this part.
CHOICES = "choices"
_PARTS = [*ALGORITHMS, CHOICES]

_loaded: set[str] = set()


def warm_up() -> None:
    """Make every algorithm ready. The first time on a machine this compiles."""
    load(_PARTS)


def is_compiled(algorithm: str | None = None) -> bool:
    """Whether an algorithm's kernels, or all of them, are in the disk cache."""
    names = [algorithm] if algorithm else _PARTS
    return all(_mark(name).exists() for name in names) and not _empty_files()


def parts_for(project: Project, algorithm: str) -> list[str]:
    # `auto` finds out which end of its day a pinned milestone stands at.
    has_dated_milestone = any(
        isinstance(task.fixed_start, str) and not task.duration
        for task in project.tasks
    )
    parts = [algorithm] + ["auto"] * (has_dated_milestone and algorithm != "auto")
    return parts + [CHOICES] * any(map(has_choices, project.tasks))


def load(parts: Iterable[str]) -> None:
    for name in parts:
        if name in _loaded:
            continue
        if is_compiled(name):
            _rehearse(name)
        else:
            # Processes that start together compile once, and the others wait.
            cache_folder().mkdir(parents=True, exist_ok=True)
            with FileLock(cache_folder() / "compiling.lock"):
                _discard_empty_files()
                _rehearse(name)
                _mark(name).touch()
        _loaded.add(name)


def _mark(algorithm: str) -> Path:
    return cache_folder() / f"{algorithm}.ready"


def _empty_files() -> list[Path]:
    """numba does not sync its files, so a power cut can leave them empty."""
    found = []
    for path in cache_folder().glob("*/*.nb[ic]"):
        with suppress(FileNotFoundError):  # Another process has discarded it.
            if not path.stat().st_size:
                found.append(path)
    return found


def _discard_empty_files() -> None:
    # The marks go first, since any algorithm may have needed these kernels.
    if empty := _empty_files():
        for path in [*map(_mark, _PARTS), *empty]:
            path.unlink(missing_ok=True)


def _rehearse(name: str) -> None:
    problem = lower(Project.model_validate(_TINY_PROJECT)).problem
    if not _loaded:
        bounds.stronger_bound(problem, upper=100)
        solution = problem.solution(Windows(problem).latest(100))
        sliding.latest_starts(
            problem, problem.arcs, solution, free_capacity(problem, solution)
        )
    if name == CHOICES:
        task = {"id": "either", "modes": [{"id": k, "duration": k} for k in (1, 2)]}
        tasks = [task, *_TINY_TASKS]
        problem = lower(
            Project.model_validate(_TINY_PROJECT | {"tasks": tasks})
        ).problem
    team = Team(
        problem,
        seed=0,
        num_threads=1,
        max_schedules=_REHEARSAL_SCHEDULES,
        began=time.monotonic(),
        deadline=math.inf,
    )
    context = Context(team, thread=0)
    context.engine.state["on_best"] = 0  # so that no proof cuts the rehearsal short
    context.decode_default()
    context.decode_like(np.zeros(team.problem.num_nodes, np.int64))
    algorithm = ALGORITHMS["auto" if name == CHOICES else name]
    if algorithm.rehearse:
        algorithm.rehearse(context)
    else:
        algorithm.search(context, algorithm.parameters())
