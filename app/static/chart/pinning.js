// Pinning a task to a start: by dragging its bar, or a working day at a time by keys.

import { changesTo } from "../state/changes.js";
import { state } from "../state/state.js";
import { announce } from "../ui/notices.js";
import { moment } from "../ui/words.js";
import { fixedChoice, freedChoice, givenChoice } from "./pinned-choice.js";

const DRAG_PIXELS = 4;
const REACH_PIXELS = 5;

export const canPin = ({ plan, edits }, task) =>
  Boolean(edits) && task >= 0 && plan.kind(task) !== "summary";

/** Where a task starts on the axis, with any pin that waits for the next solve. */
export function startOf(gantt, task) {
  const { schedule, edits } = gantt;
  const pin = gantt.isEdited(task, "fixed_start") ? edits.tasks[task].fixed_start : null;
  if (typeof pin !== "string") return pin ?? schedule.times[task].start;
  // Undo can bring back the date that the file had.
  return schedule.timeline.startAt(task, schedule.timeline.clock.momentOf(pin));
}

function pinFields({ plan, schedule }, task, time) {
  const [given, row] = [plan.project.tasks[task], schedule.times[task]];
  if (time === undefined) return { fixed_start: undefined, ...freedChoice(given) };
  if (given.fixed_start != null && time === row.start)
    return { fixed_start: given.fixed_start, ...givenChoice(given) };
  return { fixed_start: time, ...fixedChoice(given, row) };
}

/** A pin at a time on the axis, or with `undefined` none. */
export function pin(gantt, task, time) {
  const { plan, schedule } = gantt;
  state.edit(changesTo("tasks", task, pinFields(gantt, task, time)));
  const words =
    time === undefined ? "is not pinned" : `is pinned to ${moment(schedule.startText(task, time))}`;
  announce(`${plan.label(task)} ${words}.`);
}

export function togglePin(gantt, task) {
  if (!canPin(gantt, task)) return;
  pin(gantt, task, gantt.edits.tasks[task].fixed_start == null ? startOf(gantt, task) : undefined);
}

/** `direction` is 1 or -1. */
export function nudge(gantt, task, direction) {
  if (!canPin(gantt, task)) return;
  pin(gantt, task, gantt.schedule.timeline.dayBeside(task, startOf(gantt, task), direction));
}

export function attachPinning(gantt) {
  const { element, list, drawing } = gantt.pane;
  const xOf = (event) => event.clientX - drawing.getBoundingClientRect().left;
  let drag = null;

  /** The task whose bar, or whose new place, is under the pointer, and the time it starts. */
  function grabbed(event) {
    const task = Number(event.target.closest(".line")?.dataset.task ?? -1);
    const x = xOf(event);
    if (!canPin(gantt, task) || x < 0 || event.pointerType === "touch") return null;
    const { schedule, scale } = gantt;
    const start = [startOf(gantt, task), schedule.times[task].start].find((time) => {
      const span = [time, schedule.timeline.finishOf(task, time, gantt.edits.tasks[task].duration)];
      const [left, right] = schedule.positionsOf(span).map((position) => scale.x(position));
      return x >= Math.min(left, right) - REACH_PIXELS && x <= right + REACH_PIXELS;
    });
    return start === undefined ? null : { task, start, from: scale.position(x), x };
  }

  function follow(event) {
    const { schedule, scale } = gantt;
    const { task, start, from, x } = drag;
    if (!gantt.dragged && Math.abs(xOf(event) - x) < DRAG_PIXELS) return;
    if (!gantt.dragged) gantt.select(task);
    list.setPointerCapture(event.pointerId);
    const position = schedule.positionsOf([start])[0] + scale.position(xOf(event)) - from;
    const at = schedule.clock.momentNear(position, { toTheHour: scale.showsHours });
    gantt.dragged = { task, time: schedule.timeline.startAt(task, at) };
    gantt.redraw();
  }

  function end() {
    drag = gantt.dragged = null;
    gantt.redraw();
  }

  list.addEventListener("pointerdown", (event) => (drag = event.button ? null : grabbed(event)));
  list.addEventListener("pointermove", (event) => {
    if (drag && event.buttons && gantt.edits) follow(event);
    else list.classList.toggle("grab", Boolean(grabbed(event)));
  });
  list.addEventListener("pointerup", () => {
    if (gantt.dragged && gantt.edits) pin(gantt, gantt.dragged.task, gantt.dragged.time);
    end();
  });
  list.addEventListener("pointercancel", end);
  element.addEventListener("keydown", (event) => event.key === "Escape" && end());
}
