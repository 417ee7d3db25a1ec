"""The parts of a project: tasks, their links and modes, and resources."""

from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
)

from solver.model.base import (
    ID_SCHEMA,
    Amount,
    Assigned,
    Demands,
    Duration,
    Id,
    Items,
    Lag,
    Metadata,
    Needs,
    Priority,
    StrictModel,
    Text,
    Time,
    at_most,
    optional,
    read_id,
)

LinkType = Literal["FS", "SS", "FF", "SF"]

MAX_MODES = 100
MAX_SKILLS_HELD = 1000

NAME = "A label for people."
METADATA = "Any JSON of your own. It is kept, and changes no schedule."


class Link(StrictModel):
    """One end of a task comes at least `lag` after one end of its predecessor."""

    task: Id = Field(description="The predecessor's id.")
    type: LinkType = Field(
        default="FS",
        description="The predecessor's end, then this task's: Start or Finish.",
    )
    lag: Lag = Field(default=0, description="The least gap. It may be negative.")
    calendar: Id | None = Field(
        default=None,
        description="The id of the calendar in which the lag counts, or `elapsed`. By "
        "default the project's.",
    )
    through_time_off: bool = Field(
        default=False,
        strict=True,
        description="For `FF` and `SF` across calendars: the task may finish before "
        "its time, if it does no work in between. Planning tools count so.",
    )


def _read_predecessor(value: object) -> str | Link:
    # Choosing here gives one fault, not one for each side of the union.
    if isinstance(value, dict | Link):
        return Link.model_validate(value)
    return read_id(value)


Predecessor = Annotated[
    Annotated[str, ID_SCHEMA] | Link, BeforeValidator(_read_predecessor)
]


class Mode(StrictModel):
    """One way of doing a task."""

    id: Id = Field(description="Unique among the task's modes.")
    name: Text | None = Field(default=None, description=NAME)
    duration: Duration = Field(description="Whole units of time.")
    demands: Demands = Field(default_factory=dict, description="Like a task's.")
    needs: Needs | None = optional("Like a task's, to which they are added.")


class Task(StrictModel):
    """Work that pauses only for its calendars, or a summary of other tasks."""

    id: Id = Field(description="Unique among tasks. An integer stands for its text.")
    name: Text | None = Field(default=None, description=NAME)
    duration: Duration | None = Field(
        default=None,
        description="Whole units of time; 0 for a milestone. Required, except on a "
        "summary task and on one with `modes`.",
    )
    demands: Demands = Field(
        default_factory=dict,
        description="By resource id, how much the task holds while it runs, or uses "
        "up if the resource is not renewable.",
    )
    modes: Annotated[Items[Mode], at_most(MAX_MODES)] | None = optional(
        "Ways of doing it, in place of `duration` and `demands`. One is chosen."
    )
    needs: Needs | None = optional(
        "By skill, how many units of resources that have it. They are chosen, and "
        "stay for the whole task."
    )
    mode: Id | None = optional("Fixes the choice among `modes`.")
    assigned: Assigned | None = optional(
        "By skill, the resources that must supply it, one id for each unit. Any "
        "further units are chosen."
    )
    predecessors: Items[Predecessor] = Field(
        default_factory=list,
        description="Ids of tasks to finish first, or links with a type and a lag.",
    )
    release: Time | None = Field(default=None, description="The earliest start.")
    deadline: Time | None = Field(
        default=None,
        description="The latest finish; a date includes that day. Total lateness is "
        "minimised before the makespan.",
    )
    fixed_start: Time | None = Field(
        default=None, description="Pins the task: it starts here and never moves."
    )
    parent: Id | None = Field(
        default=None, description="The summary task that this one is part of."
    )
    calendar: Id | None = Field(
        default=None,
        description="A calendar's id, or `elapsed`. The task works when this and the "
        "calendars of its resources all do; if none has one, when the project's does.",
    )
    timing: Literal["early", "late"] = Field(
        default="early",
        description="`late` is as late as it can be without delaying anything else.",
    )
    milestone: Literal["finish", "start"] = Field(
        default="finish",
        description="For a duration of 0: `finish` is reached as the work before it "
        "ends, and `start` at the next working moment.",
    )
    planned_start: Time | None = Field(
        default=None,
        description="Where the present plan has it. Only the objective `stable` "
        "keeps to it.",
    )
    priority: Priority | None = Field(
        default=None,
        description="A weight on its lateness and its shift, by default 1. The "
        "objective `priority` hurries the tasks that have one.",
    )
    metadata: Metadata = Field(default_factory=dict, description=METADATA)

    @property
    def links(self) -> list[Link]:
        """The predecessors, with plain ids written out as links."""
        return [
            Link.model_construct(task=item) if isinstance(item, str) else item
            for item in self.predecessors
        ]


class Availability(StrictModel):
    """A period in which a resource has another capacity, lower or higher."""

    start: Time = Field(description="When the period begins.")
    finish: Time | None = Field(
        default=None,
        description="When it ends; a date includes that day. If left out, never.",
    )
    capacity: Amount = Field(description="The capacity in this period.")


class Resource(StrictModel):
    """People, machines or space: held while a task runs. Or a budget, used up."""

    id: Id = Field(description="Unique among resources.")
    name: Text | None = Field(default=None, description=NAME)
    capacity: Amount | None = Field(
        description="How much can be in use at once, or null for no limit."
    )
    calendar: Id | None = Field(
        default=None,
        description="A calendar's id, or `elapsed`. Its tasks pause when it does.",
    )
    availability: Items[Availability] = Field(
        default_factory=list,
        description="Periods with another capacity. They must not overlap.",
    )
    renewable: bool = Field(
        default=True,
        strict=True,
        exclude_if=bool,
        description="If false, `capacity` is a total for the project, such as money, "
        "and each task's demand counts once.",
    )
    skills: Annotated[Items[Id], at_most(MAX_SKILLS_HELD)] | None = optional(
        "What it can supply to `needs`. Each whole unit supplies one skill at a time."
    )
    capacity_guessed: bool = Field(
        default=False,
        strict=True,
        description="An import had to guess the capacity. Results that rest on it "
        "say so.",
    )
    unit_cost: Amount = Field(
        default=1, description="What one more unit costs, for the analysis `staffing`."
    )
    max_added: Amount | None = optional(
        "The most whole units that an analysis may add. With 0 it is not tried."
    )
    metadata: Metadata = Field(default_factory=dict, description=METADATA)
