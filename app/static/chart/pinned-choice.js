// A pin also fixes a task's mode and people, and unpinning frees them again.

import { hasChoices } from "../plan/choices.js";
import { edits } from "../state/edits.js";
import { NOTES } from "../state/run.js";

// The task's metadata keeps what the planner had fixed, so that a later job can go back to it.
const beforePin = (task) => task.metadata?.[NOTES]?.before_pin;

function setChoice(task, { mode, assigned, metadata }) {
  for (const [field, value] of Object.entries({ mode, assigned, metadata }))
    edits.set(task, field, value);
}

export function keepGivenChoice({ plan }, task) {
  setChoice(task, plan.project.tasks[task]);
}

export function fixChoice(gantt, task) {
  const given = gantt.plan.project.tasks[task];
  if (!hasChoices(given) || beforePin(given)) return keepGivenChoice(gantt, task);
  const notes = { before_pin: { mode: given.mode, assigned: given.assigned } };
  const metadata = { ...given.metadata, [NOTES]: notes };
  setChoice(task, { ...gantt.schedule.times[task], metadata });
}

export function freeChoice(gantt, task) {
  const given = gantt.plan.project.tasks[task];
  if (!beforePin(given)) return keepGivenChoice(gantt, task);
  const { [NOTES]: _, ...metadata } = given.metadata;
  setChoice(task, { ...beforePin(given), metadata });
}
