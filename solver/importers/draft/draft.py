"""A plan as read from a file. Durations and lags are in working minutes."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

from solver.importers.draft.calendars import DraftCalendar
from solver.importers.draft.clock import Clock
from solver.importers.outcome import Notes, quoted
from solver.model.base import MAX_ID_LENGTH, MAX_TEXT_LENGTH
from solver.model.time_scale import Unit

# Working minutes from the start, or ISO text if the draft has a `calendar`.
Time = int | str

INACTIVE = "Inactive tasks were left out, and the tasks around them keep their order"


class DraftLink(NamedTuple):
    task: str
    type: str = "FS"
    lag: int = 0
    calendar: str | None = None
    through_time_off: bool = False

    @property
    def is_plain(self) -> bool:
        return self.type == "FS" and not self.lag


class Period(NamedTuple):
    start: Time
    finish: Time | None
    capacity: float


def is_later(time: Time, other: Time) -> bool:
    """Numbers compare with numbers, and text with text or with 0."""
    if isinstance(time, int) and isinstance(other, int):
        return time > other
    return str(time or "") > str(other or "")


@dataclass(eq=False, slots=True)
class DraftMode:
    id: str
    name: str | None = None
    duration: int = 0
    demands: dict[str, float] = field(default_factory=dict)
    needs: dict[str, int] | None = None


@dataclass(eq=False, slots=True)
class DraftTask:
    id: str
    name: str | None = None
    duration: int = 0
    parent: str | None = None
    demands: dict[str, float] = field(default_factory=dict)
    links: list[DraftLink] = field(default_factory=list)
    release: Time | None = None
    deadline: Time | None = None
    fixed_start: Time | None = None
    started: bool = False
    calendar: str | None = None
    timing: Literal["early", "late"] = "early"
    milestone: Literal["finish", "start"] = "finish"
    # If not, it is pinned where its links and dates put it.
    can_level: bool = True
    # Constraints that wait until the task's calendar and outline are known.
    pending: list[tuple[str, Time]] = field(default_factory=list)
    priority: float | None = None
    planned_start: Time | None = None
    # For a milestone of which a list gives only the day: the end of that day.
    planned_by: Time | None = None
    # The file's start and finish, to compare with what the links give.
    file_dates: tuple[str, str] | None = None
    # Why the two may differ, as in "its levelling delay was cleared".
    moved_because: str | None = None
    metadata: dict[str, Any] = field(default_factory=dict)
    # With these, `duration` is that of the shortest mode that takes any time.
    modes: list[DraftMode] | None = None
    needs: dict[str, int] | None = None
    mode: str | None = None
    assigned: dict[str, list[str]] | None = None

    @property
    def has_choices(self) -> bool:
        return bool(self.modes or self.needs)

    @property
    def label(self) -> str:
        name = f" ({quoted(self.name)[1:-1]})" if self.name else ""
        return f"task {quoted(self.id)}{name if self.name != self.id else ''}"

    def not_before(self, start: Time) -> None:
        if is_later(start, self.release or 0):
            self.release = start

    def not_after(self, finish: Time) -> None:
        if self.deadline is None or is_later(self.deadline, finish):
            self.deadline = finish

    def constrain(self, kind: str, time: Time | None, notes: Notes) -> None:
        """Applies a date constraint, given by its name in MPXJ."""
        if kind == "AS_LATE_AS_POSSIBLE":
            self.timing = "late"
        elif kind == "AS_SOON_AS_POSSIBLE":
            return
        elif time is None:
            notes.add("A constraint without a date was left out", self.label)
        elif isinstance(time, str) or not self.duration:
            self.pending.append((kind, time))
        else:
            start = time - self.duration if "FINISH" in kind else time
            self.bind(kind, start, start + self.duration, notes)

    def bind(self, kind: str, start: Time, finish: Time, notes: Notes) -> None:
        """Applies a constraint that the task would just meet from start to finish."""
        if kind.startswith("MUST"):
            if isinstance(start, int) and start < 0:
                notes.add("A fixed date before the start was moved to it", self.label)
                start = 0
            self.fixed_start = start
            return
        if "LATER" not in kind:
            self.not_before(start)
        if "EARLIER" not in kind:
            self.not_after(finish)

    def record_progress(self, start: int, finish: int | None, *, done: bool) -> None:
        """Work that has begun stays where it is, whatever was planned for it."""
        start = max(start, 0)
        self.started, self.fixed_start, self.release = True, start, None
        self.pending = []
        if finish is not None and self.duration:
            self.duration = max(finish - start, 0)
        if done:
            self.deadline = None


@dataclass(eq=False)
class DraftResource:
    id: str
    name: str | None = None
    # None if the file does not say.
    capacity: float | None = None
    # Where periods overlap, the later in the list holds.
    periods: list[Period] = field(default_factory=list)
    unlimited: bool = False
    is_guessed: bool = False
    unit_cost: float = 1
    max_added: float | None = None
    renewable: bool = True
    skills: list[str] | None = None
    calendar: str | None = None
    metadata: dict[str, Any] = field(default_factory=dict)


@dataclass
class Draft:
    """A plan has no dates, or the even days of a `clock`, or an exact `calendar`.

    Only the last can have dates as text, further `calendars`, and `elapsed`.
    """

    name: str | None
    tasks: list[DraftTask]
    resources: list[DraftResource]
    day_minutes: int
    clock: Clock | None = None
    # The first day of `calendar`, if not the clock's.
    start: date | None = None
    calendar: DraftCalendar | None = None
    calendars: list[DraftCalendar] = field(default_factory=list)
    # The unit that the file states. It is kept unless a length is not whole in it.
    unit: Unit | None = None
    # False for our own export of a project whose times are bare numbers.
    names_its_unit: bool = True


class Ids:
    """Hands out ids that are short enough and unique."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def claim(self, wanted: str) -> str:
        chosen = stem = wanted[: MAX_ID_LENGTH - 10]
        while chosen in self._uses:
            self._uses[stem] += 1
            chosen = f"{stem} ({self._uses[stem]})"
        self._uses[chosen] = 1
        return chosen


def name_of(text: str | None, place: str, notes: Notes) -> str | None:
    text = (text or "").strip()
    if text.isprintable() and len(text) <= MAX_TEXT_LENGTH:
        return text or None
    name = text.encode(errors="replace").decode().replace("\0", "")[:MAX_TEXT_LENGTH]
    if name != text:
        notes.add("A name was cut short, or lost characters that are not text", place)
    return name or None
