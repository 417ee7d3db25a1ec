// What leads a result: three dates, how far ours is proven, and what has changed.

import { showBudgets } from "./budgets.js";
import { byId, setText } from "../ui/dom.js";
import { briefMoment, count, moment, number, percent } from "../ui/words.js";

const PROVEN = {
  makespan: "Proven best",
  stable: "Proven least delay",
  priority: "Proven best by priority",
};
const UNPROVEN = { stable: "Least delay found", priority: "Best found by priority" };

/** A date, or without one the length. */
export const endInWords = (timeline, makespan, finishAt) =>
  finishAt ? moment(finishAt.slice(0, 10)) : timeline.lengthUntil(makespan);

export const guessedInWords = (amount) =>
  `${number(amount)} guessed ${amount === 1 ? "capacity" : "capacities"}`;

/** What is proven of a schedule, never without the guesses on which that rests. */
export function proof({ timeline, result, clock, guesses, hasUsefulBound }) {
  const { objective = "makespan", lower_bound: bound } = result;
  const proviso = guesses ? ", if the guesses hold" : "";
  if (result.optimal) return `${PROVEN[objective]}${proviso}`;
  if (objective !== "makespan") return `${UNPROVEN[objective]}, not proven`;
  if (!hasUsefulBound) return "No useful bound is known";
  if (!clock.dated) return `At most ${percent(result.gap)} left to gain${proviso}`;
  return `No end before ${briefMoment(timeline.clock.text(bound, { finish: true }))}${proviso}`;
}

function showEnd(id, timeline, makespan, finishAt) {
  const figure = byId(id);
  figure.hidden = makespan == null;
  if (figure.hidden) return;
  setText(figure.querySelector(".end"), endInWords(timeline, makespan, finishAt));
  setText(figure.querySelector(".span"), finishAt ? timeline.lengthUntil(makespan) : "");
}

function showDifference(id, baseline, schedule) {
  const figure = byId(id);
  figure.hidden = !baseline;
  if (!baseline) return;
  const difference = schedule.timeline.difference(baseline.makespan, schedule.result.makespan);
  setText(figure.querySelector(".difference"), difference || "Same end");
  const moved = baseline.countMoved(schedule);
  const button = figure.querySelector(".moved");
  setText(button, moved ? `${count(moved, "task")} moved` : "No task moved");
  button.disabled = !moved;
}

/** The overloads are those of the planned starts, which a stable replan takes from the last run. */
function showOverloadCount(run) {
  const { comparison, objective, violations } = run.schedule.result;
  const before = comparison?.overloads_before ?? 0;
  const sinceLast = objective === "stable" && run.last;
  const remain = violations.some(({ kind }) => kind === "capacity");
  const words = `${count(before, "overload")} ${remain ? "before" : "removed"}`;
  for (const [id, applies] of [
    ["since-file", !sinceLast],
    ["since-last", sinceLast],
  ]) {
    const button = byId(id).querySelector(".overloads");
    button.hidden = !applies || (sinceLast && !before);
    button.disabled = !before;
    setText(button, before ? words : "No overload to remove");
  }
}

export function showFigures(run) {
  const { schedule, timeline, file, last } = run;
  const { result } = schedule;
  const { unlimited_makespan: unlimited, unlimited_finish_at: unlimitedAt } =
    result.comparison ?? {};
  showEnd("planned", timeline, file?.makespan, file?.finishAt);
  showEnd("unlimited", timeline, unlimited, unlimitedAt);
  showEnd("levelled", timeline, result.makespan, schedule.finishAt);
  setText(byId("levelled-label"), run.added.size ? "With the additions" : "Levelled");
  setText(byId("proof"), proof(schedule));
  const { guesses } = schedule;
  byId("guessed").hidden = !guesses;
  setText(byId("guessed"), `on ${guessedInWords(guesses)}`);

  showDifference("since-file", file, schedule);
  showDifference("since-last", last, schedule);
  showOverloadCount(run);
  showBudgets(schedule);
  // The trace is of the makespan, which another goal does not try to bring down.
  const isOfLength = (result.objective ?? "makespan") === "makespan" && !run.added.size;
  byId("trace-box").hidden = !isOfLength || !schedule.hasUsefulBound;
}

export function attachFigures(gantt) {
  for (const [id, baseline] of [
    ["since-file", "file"],
    ["since-last", "last"],
  ]) {
    const onClick = (selector, work) =>
      byId(id).querySelector(selector).addEventListener("click", work);
    onClick(".moved", () => gantt.listOnly("moved", baseline));
    onClick(".overloads", () => byId("overloads").toggleAttribute("open"));
  }
}
