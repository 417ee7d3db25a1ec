// A pin also fixes a task's mode and people, and unpinning frees them again.
// Each function gives those fields of a task, from the task as the version has it.

import { hasChoices } from "../plan/choices.js";
import { NOTES } from "../state/run.js";

// The task's metadata keeps what the planner had fixed, so that a later job can go back to it.
const beforePin = (task) => task.metadata?.[NOTES]?.before_pin;

export const givenChoice = ({ mode, assigned, metadata }) => ({ mode, assigned, metadata });

/** `row` is the task's in the schedule. */
export function fixedChoice(given, row) {
  if (!hasChoices(given) || beforePin(given)) return givenChoice(given);
  const notes = { before_pin: { mode: given.mode, assigned: given.assigned } };
  return givenChoice({ ...row, metadata: { ...given.metadata, [NOTES]: notes } });
}

export function freedChoice(given) {
  if (!beforePin(given)) return givenChoice(given);
  const { [NOTES]: _, ...metadata } = given.metadata;
  return givenChoice({ ...beforePin(given), metadata });
}
