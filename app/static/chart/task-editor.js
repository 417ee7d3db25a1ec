// The fields of the selected task: its duration, priority, target date and pin.

import { byId, setText } from "../ui/dom.js";
import { edits } from "../state/edits.js";
import { fitTimeField, timeIn } from "../ui/time-field.js";
import { canPin, pin, startOf, togglePin } from "./pinning.js";

const form = byId("task-editor");
const { duration, priority, deadline, pinned } = form.elements;

export class TaskEditor {
  #filledFrom = null;

  constructor(gantt) {
    this.gantt = gantt;
    form.addEventListener("change", ({ target }) => this.#take(target));
    form.addEventListener("focusout", ({ target }) => this.#settle(target));
    form.addEventListener("keydown", (event) => {
      if (!event.target.matches("input") || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      if (event.key === "Escape") this.#fill();
      if (event.target.reportValidity()) gantt.pane.element.focus();
    });
    byId("toggle-pin").addEventListener("click", () => togglePin(gantt, gantt.selected));
  }

  focus() {
    const first = form.querySelector("label:not([hidden]) input");
    first.focus();
    first.select();
  }

  show() {
    const { plan, schedule, selected: task } = this.gantt;
    form.hidden = !schedule || task < 0;
    if (form.hidden) return;
    // A task with modes has no duration of its own.
    duration.parentNode.hidden = plan.kind(task) !== "work" || plan.tasks[task].modes?.length > 0;
    pinned.parentNode.hidden = byId("toggle-pin").hidden = !canPin(this.gantt, task);
    setText(byId("toggle-pin"), edits.task(task).fixed_start == null ? "Pin" : "Unpin");
    setText(byId("duration-unit"), plan.lengths.unit ? "days" : "");
    const inDays = plan.lengths.unit === "day";
    duration.step = inDays || !plan.lengths.unit ? "1" : "any";
    duration.min = duration.step === "1" ? "1" : "0.001";
    fitTimeField(deadline, plan);
    fitTimeField(pinned, plan, inDays ? "date" : "datetime-local");
    // What is being typed must outlast the schedules that arrive meanwhile.
    const isSame = this.#filledFrom?.plan === plan && this.#filledFrom.task === task;
    this.#fill(isSame ? document.activeElement : null);
    this.#filledFrom = { plan, task };
  }

  #values() {
    const { plan, schedule, selected: task } = this.gantt;
    const given = edits.task(task);
    const { clock } = schedule.timeline;
    const due =
      typeof given.deadline === "number"
        ? clock.text(given.deadline, { finish: true })
        : given.deadline;
    const start =
      given.fixed_start == null ? "" : schedule.startText(task, startOf(this.gantt, task));
    const days = (given.duration ?? 0) / plan.lengths.unitsPerDay(plan.calendarIds(task));
    return [
      [duration, "duration", Number(days.toFixed(3))],
      [priority, "priority", given.priority ?? ""],
      [deadline, "deadline", String(due ?? "").slice(0, 10)],
      [pinned, "fixed_start", String(start).slice(0, 16)],
    ];
  }

  #fill(except = null) {
    for (const [input, field, value] of this.#values()) {
      if (input !== except) input.value = value;
      input.classList.toggle("changed", edits.has(this.gantt.selected, field));
    }
  }

  /** Shows what was taken: a duration in whole units, a pin in working time, and no wrong value. */
  #settle(input) {
    if (form.hidden || !input.matches("input")) return;
    const taken = () => this.#values().find(([each]) => each === input)[2];
    // A date that is emptied part by part tells of no change when its last part goes.
    if (input.value === "" && input.validity.valid && taken() !== "") this.#take(input);
    input.value = taken();
  }

  #take(input) {
    const { plan, schedule, selected: task } = this.gantt;
    // A date is incomplete, and so not valid, for much of the time that it is typed.
    if (!(input.type === "number" ? input.reportValidity() : input.checkValidity())) return;
    const value = timeIn(input);
    if (input === duration) {
      const units = value * plan.lengths.unitsPerDay(plan.calendarIds(task));
      edits.set(task, "duration", Math.max(1, Math.round(units)));
    } else if (input === pinned) {
      const { timeline } = schedule;
      const time =
        value === undefined ? value : timeline.startAt(task, timeline.clock.momentOf(value));
      pin(this.gantt, task, time);
    } else edits.set(task, input.name, value);
  }
}
