// The fields of the selected task: its duration, priority, target date and pin.

import { changesTo } from "../state/changes.js";
import { state } from "../state/state.js";
import { byId, setText } from "../ui/dom.js";
import { PlanInput } from "../ui/edit-in-hand.js";
import { fitTimeField, timeIn } from "../ui/time-field.js";
import { canPin, pin, startOf, togglePin } from "./pinning.js";

const form = byId("task-editor");
const unitsPerDay = (plan, task) => plan.lengths.unitsPerDay(plan.calendarIds(task));
const set = (task, fields) => state.edit(changesTo("tasks", task, fields));

// By the name of the task's field and of its input: whether a task has it, what the input shows,
// and how a value goes into the plan.
const FIELDS = {
  duration: {
    // A task with modes has no duration of its own.
    applies: ({ plan }, task) => plan.kind(task) === "work" && !plan.tasks[task].modes?.length,
    value: ({ plan, edits }, task) =>
      Number(((edits.tasks[task].duration ?? 0) / unitsPerDay(plan, task)).toFixed(3)),
    take: ({ plan }, task, days) =>
      set(task, { duration: Math.max(1, Math.round(days * unitsPerDay(plan, task))) }),
  },
  priority: {
    applies: () => true,
    value: ({ edits }, task) => edits.tasks[task].priority ?? "",
    take: (_, task, priority) => set(task, { priority }),
  },
  deadline: {
    applies: () => true,
    value({ schedule, edits }, task) {
      const { deadline } = edits.tasks[task];
      const isTime = typeof deadline === "number";
      const due = isTime ? schedule.timeline.clock.text(deadline, { finish: true }) : deadline;
      return String(due ?? "").slice(0, 10);
    },
    take: (_, task, deadline) => set(task, { deadline }),
  },
  fixed_start: {
    applies: canPin,
    value(gantt, task) {
      if (gantt.edits.tasks[task].fixed_start == null) return "";
      return String(gantt.schedule.startText(task, startOf(gantt, task))).slice(0, 16);
    },
    take(gantt, task, date) {
      const { timeline } = gantt.schedule;
      pin(
        gantt,
        task,
        date === undefined ? date : timeline.startAt(task, timeline.clock.momentOf(date)),
      );
    },
  },
};

export class TaskEditor {
  #filledFrom = null;
  #inputs = new Map();

  constructor(gantt) {
    this.gantt = gantt;
    const isOpen = () => gantt.edits && gantt.selected >= 0;
    const onDone = (event) => {
      event.preventDefault();
      gantt.pane.element.focus();
    };
    for (const [name, field] of Object.entries(FIELDS)) {
      const input = form.elements[name];
      const value = () => (isOpen() ? field.value(gantt, gantt.selected) : "");
      const take = () => isOpen() && field.take(gantt, gantt.selected, timeIn(input));
      this.#inputs.set(name, new PlanInput(input, { value, take, onDone }));
    }
    byId("toggle-pin").addEventListener("click", () => togglePin(gantt, gantt.selected));
  }

  focus() {
    const first = form.querySelector("label:not(.absent) input");
    first.focus();
    first.select();
  }

  show() {
    const { gantt } = this;
    const { plan, edits, selected: task } = gantt;
    // What is being typed must outlast the schedules and the versions that arrive meanwhile.
    const isSame = this.#filledFrom?.edits === edits && this.#filledFrom.task === task;
    this.#filledFrom = { edits, task };
    form.hidden = !edits || task < 0;
    if (form.hidden) return;

    const { duration, deadline, fixed_start: pinned } = form.elements;
    const inDays = plan.lengths.unit === "day";
    duration.step = inDays || !plan.lengths.unit ? "1" : "any";
    duration.min = duration.step === "1" ? "1" : "0.001";
    fitTimeField(deadline, plan);
    fitTimeField(pinned, plan, inDays ? "date" : "datetime-local");
    setText(byId("duration-unit"), plan.lengths.unit ? "days" : "");
    setText(byId("toggle-pin"), edits.tasks[task].fixed_start == null ? "Pin" : "Unpin");
    byId("toggle-pin").classList.toggle("absent", !canPin(gantt, task));
    for (const [name, each] of this.#inputs) {
      each.input.parentNode.classList.toggle("absent", !FIELDS[name].applies(gantt, task));
      each.input.classList.toggle("changed", gantt.isEdited(task, name));
      if (isSame) each.show();
      else each.drop();
    }
  }
}
