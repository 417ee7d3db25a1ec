// A change is a new value for one field: `{ list, index, field, value }`, where `list` is
// "tasks" or "resources". Without a value, it takes the field away.

import { briefMoment, listInWords, number } from "../ui/words.js";

const MAX_NAMED = 2;

function dateOf({ timeline }, time, finish) {
  const isDate = typeof time === "string" || !timeline;
  return briefMoment(isDate ? time : timeline.clock.text(time, { finish }));
}

// The fields that the page edits, each with the words that follow its owner's name.
// Those with none only ever change along with another.
const FIELDS = {
  tasks: {
    duration: (value, { plan }, task) => `to ${plan.lengths.brief(value, plan.calendarIds(task))}`,
    priority: (value) => (value == null ? "without priority" : `at priority ${number(value)}`),
    deadline: (value, run) =>
      value == null ? "without target" : `due ${dateOf(run, value, true)}`,
    fixed_start: (value, run) =>
      value == null ? "unpinned" : `pinned to ${dateOf(run, value, false)}`,
    mode: null,
    assigned: null,
    metadata: null,
  },
  resources: {
    capacity: (value) => (value == null ? "without limit" : `to ${number(value)}`),
    capacity_guessed: null,
    availability: null,
    max_added: null,
  },
};

const isObject = (value) => typeof value === "object" && value !== null;
const isDefault = (value) =>
  value == null || value === false || (isObject(value) && !Object.keys(value).length);

function isEqual(a, b) {
  if (a === b || !isObject(a) || !isObject(b)) return (a ?? null) === (b ?? null);
  return Object.keys({ ...a, ...b }).every((key) => isEqual(a[key], b[key]));
}

/** The server gives a project back without its default values, and that is no change. */
export const isSame = (a, b) => isEqual(a, b) || (isDefault(a) && isDefault(b));

export const changesTo = (list, index, fields) =>
  Object.entries(fields).map(([field, value]) => ({ list, index, field, value }));

/** Whether one task or resource differs from another in a field that the page edits. */
export const differs = (list, before, after) =>
  before !== after &&
  Object.keys(FIELDS[list]).some((field) => !isSame(before[field], after[field]));

/** What turns one version of a project into another. */
export function changesBetween(before, after) {
  const changes = [];
  for (const [list, fields] of Object.entries(FIELDS)) {
    const names = Object.keys(fields);
    for (const [index, item] of (after[list] ?? []).entries()) {
      const old = before[list][index];
      if (item === old) continue;
      for (const field of names)
        if (!isSame(old[field], item[field]))
          changes.push({ list, index, field, value: item[field] });
    }
  }
  return changes;
}

const byOwner = (changes) => Map.groupBy(changes, ({ list, index }) => `${list} ${index}`);

/** As a planner counts: a pin is one change, though it also fixes a mode. */
export function countChanges(changes) {
  const worded = (own) => own.filter(({ list, field }) => FIELDS[list][field]).length;
  return [...byOwner(changes).values()].reduce((sum, own) => sum + (worded(own) || 1), 0);
}

/** Such as "Dig to 3 d, Crew to 2 and 4 more". */
export function changesInWords(run, changes, most = MAX_NAMED) {
  const phrases = [...byOwner(changes).values()].flatMap((own) => {
    const [{ list, index }] = own;
    const name = list === "tasks" ? run.plan.label(index) : run.plan.resourceLabel(index);
    const words = own.flatMap(({ field, value }) => FIELDS[list][field]?.(value, run, index) ?? []);
    const guess = own.find(({ field }) => field === "capacity_guessed");
    const otherwise = guess ? (guess.value ? "guessed" : "confirmed") : "changed";
    return (words.length ? words : [otherwise]).map((each) => `${name} ${each}`);
  });
  return listInWords(phrases, most);
}
