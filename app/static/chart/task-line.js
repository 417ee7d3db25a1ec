// One task's row in the table beside the bars.

import { choiceInWords, durationRange } from "../plan/choices.js";
import { html, setText } from "../ui/dom.js";
import { briefMoment } from "../ui/words.js";

const MAX_INDENT = 8;

export const indentOf = (depth) => 6 + 12 * Math.min(depth, MAX_INDENT);

function emptyLine(task) {
  const cell = (name, ...children) => html("span", { class: name, role: "gridcell" }, ...children);
  return html(
    "div",
    { class: "line", role: "row", id: `task-${task}`, "data-task": task },
    cell("name", html("span", { class: "fold" }), html("bdi"), html("bdi", { class: "hint" })),
    ...["length", "when", "when", "shift", "unseen"].map((name) => cell(name)),
  );
}

/** What the bar's shape and colour say, for those who do not see it. */
function notes(plan, schedule, task) {
  return [
    plan.kind(task) === "milestone" && "milestone",
    ...choiceInWords(plan, task),
    plan.tasks[task].fixed_start != null && "pinned",
    schedule?.chain.has(task) && "on the critical chain",
    schedule?.isLate(task) && "late",
  ].filter(Boolean);
}

/** Until its mode is chosen, a task has a range of durations. */
function lengthOf({ plan, schedule }, task) {
  if (!schedule && plan.kind(task) === "summary") return "";
  const ends = schedule ? [schedule.duration(task)] : durationRange(plan.tasks[task]);
  return [...new Set(ends)].map((end) => plan.lengths.brief(end, plan.calendarIds(task))).join("–");
}

/** By how much working time a task starts later or sooner than its old bar. */
function shiftOf({ plan, schedule, baseline }, task) {
  const [before, now] = [baseline?.startOf(task), schedule?.times[task].start];
  if (before === undefined || now === undefined || before === now) return "";
  const worked = Math.abs(schedule.timeline.workedBetween(before, now));
  return `${now > before ? "+" : "−"}${plan.lengths.brief(worked)}`;
}

export function taskLine(existing, task, row, scene) {
  const { plan, schedule, folded, selected } = scene;
  const { nested } = scene.listed;
  const line = existing ?? emptyLine(task);
  const [name, length, start, finish, shift, note] = line.children;
  const times = schedule?.times[task];
  const summary = plan.kind(task) === "summary";
  const depth = nested ? plan.depth[task] : 0;

  line.ariaRowIndex = row + 2;
  line.ariaLevel = depth + 1;
  line.ariaSelected = task === selected;
  line.ariaExpanded = summary && nested ? !folded.has(task) : null;
  line.classList.toggle("late", schedule?.isLate(task) ?? false);

  name.style.paddingLeft = `${indentOf(depth)}px`;
  // Names such as "Paint" recur, so a list without the outline says where each belongs.
  const [, label, place] = name.children;
  setText(label, plan.label(task));
  setText(place, nested || plan.parent[task] < 0 ? "" : ` · ${plan.label(plan.parent[task])}`);
  name.title = name.textContent;
  setText(length, lengthOf(scene, task));
  setText(start, times ? briefMoment(times.start_at ?? times.start) : "");
  setText(finish, times ? briefMoment(times.finish_at ?? times.finish) : "");
  setText(shift, shiftOf(scene, task));
  const isEdited = scene.isEdited?.(task) ?? false;
  line.classList.toggle("edited", isEdited);
  setText(note, [...notes(plan, schedule, task), ...(isEdited ? ["changed"] : [])].join(", "));
  return line;
}
