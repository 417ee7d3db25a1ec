// What is chosen for a task: its mode and its people.

import { number } from "../ui/words.js";

const MAX_NAMED = 6;

export const hasChoices = ({ modes, needs }) =>
  Boolean(modes?.length) || Object.keys(needs ?? {}).length > 0;

/** A result's row, as `initial_schedule` takes it. */
export const asStart = ({ id, start, mode, assigned }) => ({ id, start, mode, assigned });

/** The task with the duration and the demands that follow from a choice, people included. */
export function settled(task, { mode, assigned }) {
  if (!hasChoices(task)) return task;
  const way = task.modes?.find(({ id }) => id === mode) ?? task;
  const demands = new Map(Object.entries(way.demands ?? {}));
  // A milestone holds nobody, and waits for nobody's calendar.
  for (const id of way.duration ? Object.values(assigned ?? {}).flat() : [])
    demands.set(id, (demands.get(id) ?? 0) + 1);
  return { ...task, mode, assigned, duration: way.duration, demands: Object.fromEntries(demands) };
}

/** The least and the greatest duration that a task may yet have. */
export function durationRange({ duration, modes }) {
  const all = duration == null && modes?.length ? modes.map((m) => m.duration) : [duration ?? 0];
  return [Math.min(...all), Math.max(...all)];
}

export function modeLabel({ modes, mode }) {
  const chosen = modes?.find(({ id }) => id === mode);
  return chosen ? chosen.name || chosen.id : "";
}

/** From an id for each unit. */
export function peopleInWords(plan, ids, most = Infinity) {
  const names = [...Map.groupBy(ids, (id) => id)].map(([id, { length }]) => {
    const name = plan.resourceLabel(plan.resourceIndex.get(id));
    return length > 1 ? `${name}\u00a0×\u00a0${number(length)}` : name;
  });
  const more = names.length > most ? ` and ${number(names.length - most)} more` : "";
  return names.slice(0, most).join(", ") + more;
}

/** The mode and the people, as far as the task has them. */
export function choiceInWords(plan, task) {
  const chosen = plan.tasks[task];
  const people = peopleInWords(plan, Object.values(chosen.assigned ?? {}).flat(), MAX_NAMED);
  return [modeLabel(chosen), people].filter(Boolean);
}
