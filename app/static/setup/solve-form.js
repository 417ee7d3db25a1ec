// The goal, the algorithm, the time and the questions: how the next job is to search.

import { requestJson } from "../server/api.js";
import { state } from "../state/state.js";
import { byId, html, setText } from "../ui/dom.js";
import { showError } from "../ui/notices.js";
import { fitTimeField } from "../ui/time-field.js";

const GOAL_HINTS = {
  makespan: "",
  stable: "Tasks move only later, and as little as they can.",
  priority: "Tasks with a higher priority finish sooner.",
};

const form = byId("solve-form");
const algorithm = byId("algorithm");
const goal = byId("goal");
const timeLimit = byId("time-limit");
let summaries = new Map();
let filledFrom = {};

function describeChoices() {
  const summary = algorithm.value === "auto" ? "" : summaries.get(algorithm.value);
  setText(byId("algorithm-summary"), summary ?? "");
  setText(byId("goal-hint"), GOAL_HINTS[goal.value]);
  // The settings are folded away, so any but the usual algorithm is named outside them.
  const unusual = algorithm.value === "auto" ? "" : `${algorithm.selectedOptions[0].text}, `;
  setText(byId("search-summary"), `${unusual}up to ${timeLimit.value || "?"} s`);
}

function takeAlgorithmOf(run) {
  const name = run?.job?.options.algorithm;
  if (summaries.has(name)) algorithm.value = name;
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
  takeAlgorithmOf(state.version);
  describeChoices();
}

/** By objective, whether it means something for the plan. */
export const offeredGoals = ({ version, edits }) => ({
  makespan: true,
  stable: version.hasStarts,
  priority: edits.tasks.some((task) => task.priority != null),
});

function fillForPlan(version) {
  const options = version.job?.options ?? {};
  takeAlgorithmOf(version);
  if (options.time_limit >= 0.1 && !options.max_schedules) timeLimit.value = options.time_limit;
  if (!version.plan.isVersionOf(filledFrom.version?.plan)) byId("staffing-form").reset();
  fitTimeField(byId("finish-by"), version.plan);
}

export function showSolveForm({ version, edits, question, isStarting }) {
  form.hidden = byId("questions").hidden = !version;
  for (const button of document.querySelectorAll(".starts-job"))
    button.ariaDisabled = isStarting || null;
  if (!version) return;
  if (edits !== filledFrom.edits) fillForPlan(version);
  if (version !== filledFrom.version) {
    goal.value = version.job?.options.objective ?? "makespan";
    // A first schedule comes before any question, so they are offered once there is a job.
    if (edits !== filledFrom.edits || !filledFrom.version.job)
      byId("questions").open = Boolean(version.job || question);
  }
  const date = question?.job.analysis_request.finish_by;
  if (question !== filledFrom.question && date !== undefined) byId("finish-by").value = date;
  filledFrom = { version, edits, question };

  const offered = offeredGoals(state);
  for (const option of goal.options) option.hidden = option.disabled = !offered[option.value];
  if (!offered[goal.value]) goal.value = "makespan";
  describeChoices();
}

/** The options of a job, or null if a field is wrong, which is then pointed out. */
export function chosenSearch() {
  if (!timeLimit.reportValidity()) return null;
  return { algorithm: algorithm.value, objective: goal.value, time_limit: timeLimit.valueAsNumber };
}

form.addEventListener("input", describeChoices);
timeLimit.addEventListener("invalid", () => (byId("search").open = true));
