// The goal, the algorithm and the time, and the bar that offers to replan after a change.

import { requestJson } from "../server/api.js";
import { changedResources, fillCapacities, readResources } from "./capacities.js";
import { byId, html, setText } from "../ui/dom.js";
import { edits } from "../state/edits.js";
import { showError } from "../ui/notices.js";
import { fitTimeField } from "../ui/time-field.js";
import { count } from "../ui/words.js";

const GOAL_HINTS = {
  makespan: "",
  stable: "Tasks move only later, and as little as they can.",
  priority: "Tasks with a higher priority finish sooner.",
};

const form = byId("solve-form");
const algorithm = byId("algorithm");
const goal = byId("goal");
let summaries = new Map();
let run = null;

function describeChoices() {
  const summary = algorithm.value === "auto" ? "" : summaries.get(algorithm.value);
  setText(byId("algorithm-summary"), summary ?? "");
  setText(byId("goal-hint"), GOAL_HINTS[goal.value]);
}

export async function listAlgorithms() {
  try {
    const { algorithms } = await requestJson("algorithms");
    summaries = new Map(algorithms.map(({ name, summary }) => [name, summary]));
  } catch (error) {
    return showError("The list of algorithms could not be loaded.", error);
  }
  const option = (name) => html("option", { value: name }, name.replaceAll("_", " "));
  algorithm.replaceChildren(...[...summaries.keys()].map(option));
  algorithm.value = "auto";
}

/** Offers only the goals that mean something for this plan. */
export function offerGoals() {
  const offered = {
    makespan: true,
    stable: run.hasStarts,
    priority: edits.tasks.some((task) => task.priority != null),
  };
  for (const option of goal.options) option.hidden = option.disabled = !offered[option.value];
  for (const button of byId("replan").children) button.hidden = !offered[button.value];
  if (!offered[goal.value]) goal.value = "makespan";
  describeChoices();
}

function showChanges() {
  const [tasks, resources] = [edits.size, changedResources().length];
  const changed = [tasks && count(tasks, "task"), resources && count(resources, "resource")];
  byId("changes").hidden = !run.job || tasks + resources === 0;
  const words = `${changed.filter(Boolean).join(" and ")} changed since this schedule.`;
  setText(byId("changes-count"), words);
  offerGoals();
}

function undoChanges() {
  fillCapacities(run.plan);
  edits.reset(run.plan);
}

/** Starts afresh from a run, or hides the form without one. */
export function fillForm(shown) {
  if (!shown?.plan.isVersionOf(run?.plan)) byId("staffing-form").reset();
  run = shown;
  form.hidden = byId("questions").hidden = !run;
  if (!run) return;
  const options = run.job?.options ?? {};
  if (summaries.has(options.algorithm)) algorithm.value = options.algorithm;
  if (options.time_limit >= 0.1 && !options.max_schedules)
    byId("time-limit").value = options.time_limit;
  goal.value = options.objective ?? "makespan";
  fitTimeField(byId("finish-by"), run.plan);
  byId("finish-by").value = run.job?.analysis_request?.finish_by ?? byId("finish-by").value;
  undoChanges();
}

export const readForm = () => ({
  project: { ...run.plan.project, resources: readResources(), tasks: edits.tasks },
  options: {
    algorithm: algorithm.value,
    objective: goal.value,
    time_limit: byId("time-limit").valueAsNumber,
  },
});

form.addEventListener("change", describeChoices);
byId("capacities").addEventListener("input", showChanges);
edits.addEventListener("change", showChanges);
byId("undo").addEventListener("click", () => {
  undoChanges();
  byId("tasks").focus();
});
for (const button of byId("replan").children) {
  button.addEventListener("click", () => {
    goal.value = button.value;
    byId("tasks").focus();
    form.requestSubmit();
  });
}
