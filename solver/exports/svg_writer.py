"""A Gantt chart with each resource's load, as one SVG picture with no scripts."""

import io
import unicodedata
from collections import Counter
from datetime import date
from functools import lru_cache
from itertools import accumulate, pairwise

from solver.exports.markup import DECLARATION, escaped
from solver.exports.scheduled import OutlineRow, ScheduledProject
from solver.exports.svg_axis import ChartAxis, Tick, day_in_words
from solver.exports.svg_work import Levels, loads_of, pauses_of
from solver.model.lengths import Lengths
from solver.model.parts import Resource
from solver.model.result import has_useful_bound

_WIDTH, _MARGIN = 1400, 16
_NAMES_END, _START_END, _FINISH_END, _CHART = 330, 410, 494, 510
_AXIS_TOP, _TOP, _ROW, _LOAD_ROW = 62, 98, 20, 40
_CHARACTER_WIDTH = 6.4
_DIAMOND = "m0-6l6 6-6 6-6-6z"
_MARKER = "m0 3l-4-7h8z"
_SWATCH = "m-7-5h14v10h-14z"
_LEGEND = (
    ("Critical chain", "bar chain", _SWATCH),
    ("Other task", "bar", _SWATCH),
    ("Paused", "paused", _SWATCH),
    ("Milestone", "milestone", _DIAMOND),
    ("Deadline", "deadline", _MARKER),
    ("Capacity", "capacity", "m-8 0h16"),
)
_GOALS = {"stable": "the least delay", "priority": "the priorities"}
_STYLE = """
text{font:12px Arial,Helvetica,sans-serif;fill:#1c2733}
.title{font-size:18px}.title,.strong{font-weight:bold}
.muted{fill:#586675;font-size:11px}.right{text-anchor:end}text.late{fill:#b3261e}
.grid{fill:none;stroke:#e1e5ea}.off{fill:#f2f3f5}
.bar,.load{fill:#79a7cb}.summary,.milestone{fill:#586675}.bar.chain{fill:#d9661f}
.pinned{stroke:#1c2733;stroke-width:1.5}.bar.late{stroke:#b3261e;stroke-width:2}
.paused{fill:#d7e5ef}.pause{fill:#fff;opacity:.7;pointer-events:none}
.deadline{fill:#1d7347}.deadline.late{fill:#b3261e}
.link{fill:none;stroke:#aab2ba}.link.chain{stroke:#d9661f}
.capacity{fill:none;stroke:#1c2733;stroke-dasharray:4 2}
"""


def write(plan: ScheduledProject) -> bytes:
    return _Chart(plan).content.getvalue()


def _fit(text: str, width: float) -> str:
    """Cuts text to about this many pixels, since SVG cannot."""
    text = " ".join(text.split())
    if text.isascii() and len(text) * _width_of("W") < width - 1:
        return text
    for length, used in enumerate(accumulate(map(_width_of, text))):
        if used > width:
            return text[: max(0, length - 1)] + "…"
    return text


@lru_cache(maxsize=4096)
def _width_of(character: str) -> float:
    if unicodedata.category(character) == "Mn":
        return 0
    if unicodedata.east_asian_width(character) in "WF":
        return 2 * _CHARACTER_WIDTH
    return _CHARACTER_WIDTH * (1.3 if character.isupper() else 1)


@lru_cache(maxsize=4096)
def _day_in_words(day: str) -> str:
    return day_in_words(date.fromisoformat(day))


class _Chart:
    def __init__(self, plan: ScheduledProject) -> None:
        self.plan = plan
        self.dated = plan.dated
        self.names = {each.id: each.name or each.id for each in plan.project.resources}
        self.chain = set(plan.result.critical_chain)
        self.axis = axis = ChartAxis(plan, _CHART, _WIDTH - _CHART - _MARGIN)
        rows = [row.times for row in plan.rows]
        lefts = axis.place_dated([r.start for r in rows], [r.start_at for r in rows])
        rights = axis.place_dated([r.finish for r in rows], [r.finish_at for r in rows])
        # Per task: its left end, its right end, and the middle of its row.
        self.bars = {
            row.task.id: (left, right, _TOP + k * _ROW + _ROW // 2)
            for k, (row, left, right) in enumerate(
                zip(plan.rows, lefts, rights, strict=True)
            )
        }
        deadlines = plan.timing.deadlines
        places = axis.place(list(deadlines.values()), finish=True) if deadlines else ()
        self.deadlines = dict(zip(deadlines, places, strict=True))
        loads_top = _TOP + len(plan.rows) * _ROW + 8
        chosen = set(plan.selection.resources)
        self.resources = [
            (place, resource)
            for place, resource in enumerate(plan.project.resources)
            if resource.id in chosen or not chosen
        ]
        bottom = loads_top + len(self.resources) * _LOAD_ROW
        # Text takes far less memory than a tree. Only `_text` and titles hold the
        # users' words.
        self.content = io.BytesIO()
        height = bottom + _MARGIN
        self._add(
            f'{DECLARATION}<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" '
            f'height="{height}" viewBox="0 0 {_WIDTH} {height}">'
        )
        self._heading()
        self._grid(bottom)
        self._links()
        for row in plan.rows:
            self._task(row)
        self._loads(loads_top)
        self._add("</svg>\n")

    def _add(self, markup: str) -> None:
        self.content.write(markup.encode())

    def _path(self, css: str, shape: str) -> None:
        self._add(f'<path class="{css}" d="{shape}" />')

    def _text(self, text: str, x: float, y: float, css: str = "muted") -> None:
        rest = f">{escaped(text)}</text>" if text else " />"
        self._add(f'<text x="{x}" y="{y}" class="{css}"{rest}')

    def _moment(self, time: int, at: str | None) -> str:
        return _day_in_words(at[:10]) if self.dated and at else f"{time:,}"

    def _heading(self) -> None:
        plan, result = self.plan, self.plan.result
        name = plan.project.name or "Schedule"
        self._add(f"<title>{escaped(name)}</title><style>{_STYLE}</style>")
        self._add('<rect width="100%" height="100%" fill="#fff" />')
        self._text(_fit(name, 560), _MARGIN, 28, "title")
        if not plan.selection.is_whole:
            self._text(_fit(self._selection(), 560), _WIDTH - _MARGIN, 26, "right")
        missed = f" Requirements missed: {len(result.violations):,}." * (
            not result.feasible
        )
        self._text(f"{self._verdict()}.{missed}", _MARGIN, 47)
        for k, (label, css, shape) in enumerate(_LEGEND):
            x = _WIDTH - _MARGIN - 100 * (len(_LEGEND) - k)
            self._path(css, f"M{x} 43{shape}")
            self._text(label, x + 12, 47)

    def _selection(self) -> str:
        selection, words = self.plan.selection, ["Only the work"]
        for word, end in (("from", selection.start), ("to", selection.finish)):
            if isinstance(end, str):
                words.append(f"{word} {_day_in_words(end[:10])} {end[11:16]}")
            elif end is not None:
                words.append(f"{word} {end:,}")
        if selection.resources:
            names = (resource.name or resource.id for _, resource in self.resources)
            words.append(f"of {', '.join(names)}")
        return " ".join(words)

    def _verdict(self) -> str:
        plan, result = self.plan, self.plan.result
        scale = plan.timing.axis.scale if self.dated else None
        lengths = Lengths(plan.project, plan.timing.axis)
        length = lengths.in_words(lengths.worked(result.makespan))
        if scale:
            end = max(times.finish_at or "" for times in result.tasks)
            [bound] = scale.to_dates([result.lower_bound], finish=True)
            length = f"Finishes on {self._moment(result.makespan, end)}, after {length}"
            proof = f"not possible before {self._moment(result.lower_bound, bound)}"
        else:
            length = f"Makespan {length}"
            proof = (
                f"lower bound {lengths.in_words(lengths.worked(result.lower_bound))}"
            )
            if lengths.unit not in (None, "day"):
                length += f" (the axis counts {lengths.unit}s)"
        if not has_useful_bound(result):
            proof = "with no useful bound known"
        if result.objective != "makespan":
            proof = "proven best" if result.optimal else "best found"
            proof += f" for {_GOALS[result.objective]}"
        elif result.optimal:
            proof = "proven best"
        is_guessed = result.comparison and result.comparison.guessed_capacities
        return f"{length}, {proof}{', on guessed capacities' if is_guessed else ''}"

    def _grid(self, bottom: int) -> None:
        off = "".join(f"M{a} {_TOP}H{b}V{bottom}H{a}z" for a, b in self.axis.days_off())
        self._path("off", off)
        upper, lower = self.axis.ticks()
        lines = [f"M{_MARGIN} {_TOP}H{self.axis.right}"]
        lines += [f"M{tick.x} {_AXIS_TOP}v16" for tick in upper]
        lines += [f"M{tick.x} {_AXIS_TOP + 20}V{bottom}" for tick in lower]
        self._path("grid", "".join(lines))
        for ticks, y, css in ((upper, _TOP - 23, "strong"), (lower, _TOP - 5, "muted")):
            for tick, following in pairwise([*ticks, Tick(_WIDTH, "")]):
                if following.x - tick.x > _CHARACTER_WIDTH * len(tick.label) + 3:
                    self._text(tick.label, tick.x + 3, y, css)
        self._text("Task", _MARGIN, _TOP - 5)
        self._text("Start", _START_END, _TOP - 5, "muted right")
        self._text("Finish", _FINISH_END, _TOP - 5, "muted right")

    def _links(self) -> None:
        steps = set(pairwise(self.plan.result.critical_chain))
        arrows: dict[str, list[str]] = {"link": [], "link chain": []}
        for row in self.plan.rows:
            *targets, y2 = self.bars[row.task.id]
            for link in row.task.predecessors:
                key, ends = (
                    (link, "FS") if isinstance(link, str) else (link.task, link.type)
                )
                if key not in self.bars:
                    continue
                *sources, y1 = self.bars[key]
                x1, x2 = sources[ends[0] == "F"], targets[ends[1] == "F"]
                css = "link chain" if (key, row.task.id) in steps else "link"
                if self.axis.shows(x1) and self.axis.shows(x2):
                    arrows[css].append(_arrow(x1, y1, x2, y2, ends))
        for css, paths in arrows.items():
            for path in paths:
                self._path(css, path)

    def _task(self, row: OutlineRow) -> None:
        left, right, y = self.bars[row.task.id]
        times, timing = row.times, self.plan.timing
        late = " late" * (row.task.id in self.plan.late)
        x = _MARGIN + 12 * min(row.level - 1, 8)
        room = (_NAMES_END - x) / (1.08 if row.is_summary else 1)
        self._text(_fit(row.label, room), x, y + 4, "strong" * row.is_summary + late)
        start = self._moment(times.start, times.start_at)
        finish = self._moment(times.finish, times.finish_at)
        self._text(start, _START_END, y + 4, "muted right")
        self._text(finish, _FINISH_END, y + 4, "muted right")

        right = round(max(right, left + 1), 1)
        if row.is_summary:
            kind, shape = " summary", f"M{left} {y - 3}H{right}v8l-1-4H{left + 1}l-1 4z"
        elif not row.is_milestone:
            kind, shape = "", f"M{left} {y - 6}H{right}v12H{left}z"
        else:
            kind, shape = " milestone", f"M{left} {y}{_DIAMOND}"
        kind += " chain" * (row.task.id in self.chain) + " pinned" * (
            row.place in timing.pins
        )
        choice = self._choice(row)
        words = f"{row.label}: {start} to {finish}{', ' if choice else ''}{choice}"
        title = f"<title>{escaped(words)}</title>"
        self._add(f'<path class="bar{kind}{late}" d="{shape}">{title}</path>')
        if choice:
            # The white edge keeps links from striking through the words.
            self._add('<g stroke="#fff" stroke-width="4" paint-order="stroke">')
            self._beside_bar(choice, left, right, y + 4)
            self._add("</g>")
        if pauses := pauses_of(self.plan, self.axis, row):
            self._path("pause", "".join(f"M{a} {y - 5}H{b}v10H{a}z" for a, b in pauses))
        if row.place in timing.deadlines:
            due = self.deadlines[row.place]
            if self.axis.shows(due):
                self._path(f"deadline{late}", f"M{due} {y - 5}{_MARKER}")

    def _choice(self, row: OutlineRow) -> str:
        """The mode and the people, as in 'Two crews: Ann, Fitters (2)'."""
        team = Counter(
            key for ids in (row.times.assigned or {}).values() for key in ids
        )
        people = (self.names[key] + f" ({n})" * (n > 1) for key, n in team.items())
        return ": ".join(filter(None, (row.mode_label, ", ".join(people))))

    def _beside_bar(self, text: str, left: float, right: float, y: float) -> None:
        """After the bar if it fits there, and else before it or on it."""
        after, before = _WIDTH - right - 12, left - self.axis.left - 10
        if _fit(text, after) == text or after >= max(before, right - left):
            self._text(_fit(text, after), round(right + 10, 1), y)
        elif _fit(text, before) == text or before >= right - left:
            self._text(_fit(text, before), round(left - 10, 1), y, "muted right")
        else:
            self._text(_fit(text, right - left - 8), round(left + 4, 1), y, "")

    def _spending(self, budget: Resource, spent: float, y: float) -> None:
        total = "" if budget.capacity is None else f" of {budget.capacity:,.15g}"
        is_over = any(
            each.resource == budget.id for each in self.plan.result.violations
        )
        words = f"{spent:,.15g}{total} used by the whole plan"
        self._text(words, self.axis.left, y, "muted" + " late" * is_over)

    def _loads(self, top: int) -> None:
        plan = self.plan
        loads = loads_of(plan, self.axis)
        used = {use.id: use for use in plan.result.resources}
        for number, (place, resource) in enumerate(self.resources, 1):
            floor = top + number * _LOAD_ROW
            self._path("grid", f"M{_MARGIN} {floor}H{self.axis.right}")
            self._text(_fit(resource.name or resource.id, 300), _MARGIN, floor - 14, "")
            if not resource.renewable:
                if resource.id in used:
                    self._spending(resource, used[resource.id].peak, floor - 14)
                continue
            # These figures are the whole plan's, and would mislead beside a part.
            if (use := used.get(resource.id)) and not plan.selection.has_dates:
                words = f"peak {use.peak:,g}, {use.utilisation:.0%} used"
                self._text(words, _FINISH_END, floor - 14, "muted right")
            self._profile(place, loads[place], floor)

    def _profile(self, resource: int, load: Levels, floor: int) -> None:
        axis, horizon = self.axis, max(1, self.plan.result.makespan)
        steps = [step for step in self.plan.capacity(resource) if step[0] < horizon]
        xs = [axis.left, *axis.place([time for time, _ in steps[1:]]), axis.right]
        scale = (_LOAD_ROW - 8) / (max(n or 0 for _, n in [*steps, *load]) or 1)
        outline = "".join(f"H{x}V{floor - level * scale:.1f}" for x, level in load)
        self._path("load", f"M{axis.left} {floor}{outline}z")
        # The line breaks off where there is no limit.
        line, is_drawing = "", False
        for (_, level), (left, right) in zip(steps, pairwise(xs), strict=True):
            if right < axis.left or left > axis.right:
                continue
            if level is not None:
                line += "" if is_drawing else f"M{left} {floor - level * scale:.1f}"
                line += f"V{floor - level * scale:.1f}H{right}"
            is_drawing = level is not None
        if line:
            self._path("capacity", line)


def _arrow(x1: float, y1: float, x2: float, y2: float, ends: str) -> str:
    out = 1 if ends[0] == "F" else -1
    into = 1 if ends[1] == "S" else -1
    down = 1 if y2 > y1 else -1
    if ends == "FS" and x2 >= x1:
        head = f"m-2 {-3 * down}l2 {3 * down}l2 {-3 * down}"
        return f"M{x1} {y1}H{x2 + 2:g}V{y2 - 7 * down}{head}"
    leave, arrive = x1 + 6 * out, x2 - 6 * into
    if out == into:
        across = f"H{leave:g}V{y2 - down * _ROW // 2}H{arrive:g}"
    else:
        across = f"H{(max if out > 0 else min)(leave, arrive):g}"
    head = f"m{-3 * into} -2l{3 * into} 2l{-3 * into} 2"
    return f"M{x1} {y1}{across}V{y2}H{x2}{head}"
