// Starting a job: the plan's next version, or a question about it.

import { inNames } from "../plan/naming.js";
import { Plan } from "../plan/plan.js";
import { raised } from "../plan/rises.js";
import { submitJob } from "../server/api.js";
import { askAboutGuesses } from "../setup/guesses.js";
import { hasUnappliedOptions, pointAtOptions } from "../setup/reading-options.js";
import { chosenSearch } from "../setup/solve-form.js";
import { setAddress } from "../state/address.js";
import { changesBetween, changesInWords, changesTo } from "../state/changes.js";
import { forgetImport, isImportKey } from "../state/imports.js";
import { nextNumber } from "../state/labels.js";
import { keepRecord, recordOf } from "../state/records.js";
import { Run } from "../state/run.js";
import { state } from "../state/state.js";
import { finishEditsInHand } from "../ui/edit-in-hand.js";
import { announce, clearError, showError } from "../ui/notices.js";
import { number } from "../ui/words.js";
import { follow } from "./following.js";
import { readAgain } from "./reading.js";

const UNAPPLIED =
  "Reading it again starts from the file's own tasks. Press “Read the file again”, or put the options back.";

/** Applies reading options that were only typed, unless that would leave work behind. */
async function isReadAsChosen(mayReadAgain) {
  if (!hasUnappliedOptions()) return true;
  const edited = changesBetween(state.reading.project, state.edits);
  if (mayReadAgain && !edited.some(({ list }) => list === "tasks")) return readAgain();
  showError("“How to read this file” has changes that are not applied.", { reasons: [UNAPPLIED] });
  pointAtOptions();
  return false;
}

/** Every job starts through here, so that two cannot cross. `submit` gets the search's options. */
async function start(submit, { mayReadAgain = false } = {}) {
  if (state.isStarting || !finishEditsInHand({ report: true })) return;
  const search = chosenSearch();
  if (!search) return;
  state.update({ isStarting: true });
  let project = {};
  try {
    if (!(await isReadAsChosen(mayReadAgain))) return;
    const { version, question } = state;
    project = version.plan.project;
    if (!version.job && !question && !(await askAboutGuesses())) return;
    if (state.version === version) await submit(search);
  } catch (error) {
    error.reasons &&= error.reasons.map(inNames(project));
    showError(
      error.status === 422 ? "This plan cannot be solved as it is." : "Solving did not start.",
      error,
    );
  } finally {
    state.update({ isStarting: false });
  }
}

async function send(version, body, lastJob = version.standingJob) {
  const source = await version.source();
  const job = await submitJob({ ...body, warnings: version.warnings, source });
  const run = new Run(job.id, new Plan(body.project), {
    warnings: job.warnings,
    source: () => source,
    lastJob,
  });
  run.update(job);
  return run;
}

/** Whether a job is under way with this very plan and these options. */
function isDoing(run, options) {
  if (!run?.isUnderWay || changesBetween(run.plan.project, state.edits).length) return false;
  const names = ["algorithm", "objective", "time_limit"];
  return names.every((name) => run.job.options[name] === options[name]);
}

/** `reason` says what is new in it, should no change be waiting. */
async function sendVersion(body, { reason = "solved again", lastJob } = {}) {
  const { version, waiting } = state;
  if (isDoing(version, body.options)) return announce("This plan is being solved already.");
  const isFirst = isImportKey(version.key);
  const words = [isFirst && recordOf(version.key).change, changesInWords(version, waiting)];
  const run = await send(version, body, lastJob);
  const { name } = run.plan;
  keepRecord(run.key, {
    name,
    number: nextNumber(name),
    change: words.filter(Boolean).join(", ") || reason,
  });
  if (state.version !== version) return;
  clearError();
  setAddress(run.key, { replace: isFirst && !state.question });
  if (isFirst) keepRecord(version.key, { solvedAs: run.key });
  state.advance(run);
  follow(run);
  if (isFirst) forgetImport(version.key);
}

const nextJob = (options) => state.version.nextJob(state.edits, options);

/** With the form's goal, unless another `objective` is given. */
export const solve = (objective) =>
  start((search) => sendVersion(nextJob({ ...search, ...(objective && { objective }) })), {
    mayReadAgain: true,
  });

export const searchLonger = (seconds) =>
  start((search) => {
    const { version } = state;
    const { objective, algorithm } = version.job.options;
    const body = nextJob({ ...search, algorithm, objective, time_limit: seconds });
    const reason = `searched for ${number(seconds)} s`;
    if (objective !== "stable") return sendVersion(body, { reason });
    // A replan would hold each task to its present start, and so could take no delay back.
    const project = {
      ...version.plan.project,
      tasks: [...state.edits.tasks],
      resources: body.project.resources,
    };
    return sendVersion({ ...body, project }, { reason, lastJob: version.lastJob });
  });

/** Adds an answer's rises to the plan as it is now, and solves from the answer's schedule. */
export const takeAnswer = (added, starts) =>
  start((search) => {
    const { resources } = state.edits;
    const rise = (resource, index) =>
      added.has(resource.id)
        ? changesTo("resources", index, raised(resource, added.get(resource.id)))
        : [];
    state.edit(resources.flatMap(rise));
    const options = {
      ...search,
      objective: "makespan",
      ...(starts && { initial_schedule: starts }),
    };
    return sendVersion(nextJob(options), { reason: "an answer's schedule" });
  });

async function sendQuestion(analysis, search) {
  const { version, question, waiting } = state;
  const options = { ...search, objective: "makespan" };
  const asked = question?.job.analysis_request;
  const isSame = asked?.kind === analysis.kind && asked.finish_by === analysis.finish_by;
  if (isSame && isDoing(question, options)) return announce("This is being worked out already.");
  const run = await send(version, { ...nextJob(options), analysis });
  keepRecord(run.key, { of: version.key, change: changesInWords(version, waiting) });
  if (state.version !== version) return;
  clearError();
  setAddress(run.key);
  state.update({ question: run, showsAnswer: false });
  follow(run);
}

export const ask = (analysis) =>
  start((search) => sendQuestion(analysis, search), { mayReadAgain: true });
