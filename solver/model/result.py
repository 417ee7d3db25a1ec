"""What a search returns."""

from typing import Any, Literal

from pydantic import BaseModel, Field, model_validator

from solver.model.base import optional

StopReason = Literal[
    "optimal", "time_limit", "max_schedules", "stall_limit", "exhausted", "cancelled"
]

ObjectiveName = Literal["makespan", "stable", "priority"]

_WEIGHTED_LATENESS = "Each task's lateness times its priority, which is least first."
_OBJECTIVE_VALUE = (
    "What is least next: the makespan, or the objective's weighted sum of times."
)


class _Weighted(BaseModel):
    """What was stored without the weighted figures had no priorities or objective."""

    @model_validator(mode="before")
    @classmethod
    def _default_to_plain_figures(cls, data: Any) -> Any:
        if not isinstance(data, dict) or "objective_value" in data:
            return data
        plain = {"weighted_lateness": "lateness", "objective_value": "makespan"}
        return {new: data[old] for new, old in plain.items() if old in data} | data


class TracePoint(_Weighted):
    """The state of the search when it improved its schedule or its bound."""

    elapsed: float = Field(description="Seconds since solving began.")
    schedules: int = Field(description="Schedules decoded until then.")
    makespan: int
    lower_bound: int
    lateness: int = Field(default=0, description="Total lateness.")
    weighted_lateness: int | float = Field(default=0, description=_WEIGHTED_LATENESS)
    objective_value: int | float = Field(default=0, description=_OBJECTIVE_VALUE)


class WaitsFor(BaseModel):
    """What keeps a task from starting any earlier."""

    kind: Literal["link", "resource", "release", "pin", "late", "planned"]
    task: str | None = Field(
        default=None,
        description="The predecessor, or the task that holds the resource until then. "
        "Null for a resource whose capacity rises at that time.",
    )
    resource: str | None = Field(
        default=None, description="The resource that is short."
    )


class ScheduledTask(BaseModel):
    """A task works in [start, finish) whenever its calendars do.

    A summary task spans its children.
    """

    id: str
    start: int
    finish: int
    start_at: str | None = optional(
        "With a calendar: the ISO date, and in hours or minutes the time."
    )
    finish_at: str | None = optional("With a calendar. In days, the last day worked.")
    mode: str | None = optional("For a task with `modes`, the one chosen.")
    assigned: dict[str, list[str]] | None = optional(
        "For a task with `needs`: by skill, a resource's id for each unit."
    )
    shift: int | None = optional("Its start less its `planned_start`, if it has one.")
    slack: int = Field(
        default=0,
        description="How far it can slip, with links and resources respected, before "
        "the makespan or the lateness grows. Later tasks may have to slip too. It is "
        "in the task's own working time.",
    )
    critical: bool = Field(
        default=False,
        description="It has no slack. A pinned task is critical only on the "
        "critical chain.",
    )
    waits_for: WaitsFor | None = Field(
        default=None, description="What sets its start; null if nothing does."
    )


class ResourceUse(BaseModel):
    """How busy a resource is."""

    id: str
    utilisation: float = Field(
        description="The work done, as a share of the capacity up to the makespan. "
        "Without a limit, as a share of the peak. Of a budget, the share that is used."
    )
    peak: float = Field(description="The most in use at once, or of a budget in all.")


ViolationKind = Literal[
    "deadline",
    "link_into_pin",
    "link",
    "capacity",
    "release",
    "pin",
    "duration",
    "summary",
    "calendar",
    "missing",
    "unknown",
    "repeated",
    "mode",
    "skill",
    "budget",
]
# A schedule with only these is late. Any other breaks a hard rule.
LATENESS = ("deadline", "link_into_pin")


class Violation(BaseModel):
    """A rule of the project that a schedule breaks."""

    kind: ViolationKind
    detail: str = Field(description="The violation in words.")
    tasks: list[str] = Field(description="The tasks involved; a predecessor first.")
    resource: str | None = Field(default=None, description="The overloaded resource.")
    time: int | None = Field(default=None, description="When the overload begins.")
    lateness: int = Field(default=0, description="What it adds to the total lateness.")


class Verdict(BaseModel):
    """What the verifier says of a schedule."""

    valid: bool = Field(description="It breaks no rule, and meets every deadline.")
    makespan: int = Field(description="The latest finish of the tasks given.")
    lateness: int = Field(default=0, description="The total over all violations.")
    violations: list[Violation]


class Overload(BaseModel):
    """A stretch in which the planned starts ask more of a resource than it has."""

    resource: str
    start: int
    finish: int
    start_at: str | None = optional("The date of `start`.")
    finish_at: str | None = optional("The date of `finish`.")
    peak: float = Field(description="What is asked at the worst moment.")
    capacity: float = Field(description="What there is at that moment.")


class Comparison(BaseModel):
    """The result beside the present plan, and beside one without resources."""

    planned_makespan: int | None = Field(
        description="The latest finish from the `planned_start`s; null without any."
    )
    unlimited_makespan: int = Field(description="The least with resources ignored.")
    planned_finish_at: str | None = optional("The date of `planned_makespan`.")
    unlimited_finish_at: str | None = optional("The date of `unlimited_makespan`.")
    finish_at: str | None = optional("The date of the result's `makespan`.")
    moved: int = Field(description="How many working tasks have a `shift` but 0.")
    overloads_before: int = Field(description="How many overloads the plan had.")
    overloads: list[Overload] = Field(description="The first 100 of them.")
    guessed_capacities: list[str] = Field(
        description="The resources with `capacity_guessed` on which the dates rest."
    )


class Result(_Weighted):
    """The best schedule found, verified."""

    makespan: int = Field(description="The latest finish.")
    lower_bound: int = Field(description="Proven: the best schedule is no shorter.")
    gap: float = Field(description="(makespan - lower_bound) / makespan.")
    optimal: bool = Field(description="Proven: no schedule is better for `objective`.")
    feasible: bool = Field(default=True, description="There are no violations.")
    lateness: int = Field(
        default=0,
        description="The total by which deadlines and links into pinned tasks are "
        "missed.",
    )
    weighted_lateness: int | float = Field(default=0, description=_WEIGHTED_LATENESS)
    objective: ObjectiveName = Field(default="makespan", description="As was asked.")
    objective_value: int | float = Field(default=0, description=_OBJECTIVE_VALUE)
    stop_reason: StopReason | None = Field(description="Null while the search runs.")
    schedules: int = Field(description="How many schedules were decoded.")
    elapsed: float = Field(description="Seconds since solving began.")
    seed: int = Field(default=0, description="The seed that the search used.")
    violations: list[Violation] = Field(
        default_factory=list,
        description="Each missed deadline or broken link into a pin, each overload by "
        "a task that found no place, and each budget that is overspent.",
    )
    warnings: list[str] = Field(
        default_factory=list, description="Where the input was not taken to the letter."
    )
    comparison: Comparison | None = Field(
        default=None, description="Null only in results that an older release stored."
    )
    critical_chain: list[str] = Field(
        default_factory=list,
        description="Task ids, up to one that ends the project. Each waits for the one "
        "before, or follows it by a link and then waits for a date or for capacity.",
    )
    resources: list[ResourceUse] = Field(
        default_factory=list, description="In the order given."
    )
    tasks: list[ScheduledTask] = Field(description="In the order given.")
    trace: list[TracePoint] = Field(default_factory=list, exclude=True, repr=False)


def has_useful_bound(result: Result) -> bool:
    """A gap that rounds to 100% says nothing."""
    return round(result.gap, 2) < 1
