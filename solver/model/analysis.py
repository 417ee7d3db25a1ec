"""Questions about a project's capacities, and their answers."""

from operator import not_
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, Field

from solver.model.base import StrictModel, Time, optional
from solver.model.result import Result, Violation


class BottlenecksRequest(StrictModel):
    """What would one more unit of each resource save?"""

    kind: Literal["bottlenecks"]


class StaffingRequest(StrictModel):
    """What is the cheapest rise in capacities that meets a date?"""

    kind: Literal["staffing"]
    finish_by: Time = Field(description="The latest end; a date includes that day.")


class _Kind(BaseModel):
    kind: Literal["bottlenecks", "staffing"]


def _read_request(value: object) -> object:
    # Choosing here keeps the kind out of a fault's pointer.
    if isinstance(value, BottlenecksRequest | StaffingRequest):
        return value
    is_staffing = _Kind.model_validate(value).kind == "staffing"
    return (StaffingRequest if is_staffing else BottlenecksRequest).model_validate(
        value
    )


AnalysisRequest = Annotated[
    BottlenecksRequest | StaffingRequest,
    Field(discriminator="kind"),
    BeforeValidator(_read_request),
]


class TaskStart(BaseModel):
    id: str
    start: int
    mode: str | None = optional("As in a result.")
    assigned: dict[str, list[str]] | None = optional("As in a result.")


class Saving(BaseModel):
    """What more of one resource does to the plan. Lateness counts before the end."""

    id: str
    saved: int = Field(
        description="The fall in makespan with one more unit. It is below 0 only if "
        "the plan is then less late, or breaks fewer rules."
    )
    saved_if_unlimited: int = Field(
        description="The fall with as many as are of use, up to `max_added`."
    )
    lateness_saved: int | float = Field(
        default=0,
        exclude_if=not_,
        description="The fall in weighted lateness with one more unit.",
    )
    lateness_saved_if_unlimited: int | float = Field(
        default=0, exclude_if=not_, description="That fall with as many as are of use."
    )
    mends: list[Violation] = Field(
        default_factory=list,
        exclude_if=not_,
        description="The plan's violations that are gone with one more unit.",
    )
    mends_if_unlimited: list[Violation] = Field(
        default_factory=list,
        exclude_if=not_,
        description="Those gone with as many as are of use.",
    )
    proven: bool = Field(description="The falls are exact, and not only found.")
    finish_at: str | None = optional("The plan's end with one more unit.")
    finish_at_if_unlimited: str | None = optional("Its end with no limit.")
    schedule: list[TaskStart] | None = optional(
        "For the five that save most, the schedule that does. It fits as "
        "`initial_schedule`."
    )


class Bottlenecks(BaseModel):
    """The job's `result` is the plan as it is."""

    kind: Literal["bottlenecks"] = "bottlenecks"
    resources: list[Saving] = Field(
        description="Each that has a limit and may be added to, the most useful first."
    )


class Staffing(BaseModel):
    """The job's `result` has these capacities."""

    kind: Literal["staffing"] = "staffing"
    finish_by: int = Field(description="The date that was asked for, as a time.")
    reachable: bool = Field(description="Capacities were found that meet the date.")
    capacities: dict[str, int | float] = Field(
        description="The new `capacity` of each resource that has one."
    )
    added: dict[str, int] = Field(description="The rise, for those that have one.")
    cost: int | float | None = Field(
        description="Of the rise, at each `unit_cost`. Null unless it is reachable."
    )
    proven: bool = Field(
        description="No cheaper rise meets the date, or if it is not reachable, none."
    )
    chain: list[str] = Field(
        description="If it is not reachable, the tasks that end the plan later "
        "whatever the staffing, as in a result's `critical_chain`."
    )
    causes: list[str] = Field(
        default_factory=list,
        exclude_if=not_,
        description="If it is not reachable, what stands in the way besides the work "
        "itself, in words: an absence, a lag, a date or a `max_added`.",
    )
    earliest_makespan: int = Field(description="The least found with any staffing.")
    earliest_finish_at: str | None = optional("The date of `earliest_makespan`.")


class Analysed(NamedTuple):
    """An answer, and the schedule that goes with it."""

    result: Result
    analysis: Bottlenecks | Staffing
