// Opening what the address names: a version, a question beside its version, or nothing.

import { Plan } from "../plan/plan.js";
import { ApiError, fetchSource, jobPath, requestJson } from "../server/api.js";
import { keyInAddress, setAddress } from "../state/address.js";
import { findImport, isImportKey } from "../state/imports.js";
import { hasChanges, keepRecord, recordOf } from "../state/records.js";
import { lastJobOf, Run } from "../state/run.js";
import { state } from "../state/state.js";
import { finishEditsInHand } from "../ui/edit-in-hand.js";
import { clearError, showJobError } from "../ui/notices.js";
import { follow, timelineOf } from "./following.js";

const NO_SUCH_IMPORT =
  "Until a plan is solved, only the browser that read its file has it. Choose the file again.";
let loading = new AbortController();

/** Gives up whatever was being opened or read, and gives the signal for what comes now. */
export function startLoading() {
  finishEditsInHand();
  clearError();
  loading.abort();
  loading = new AbortController();
  return loading.signal;
}

export function importedVersion(key, { project, warnings, source }) {
  return new Run(key, new Plan(project), { warnings, source: () => source });
}

async function loadJob(id, signal) {
  const [job, project] = await Promise.all([
    requestJson(jobPath(id), { signal }),
    requestJson(jobPath(id, "/project"), { signal }),
  ]);
  const [plan, lastId] = [new Plan(project), lastJobOf(project)];
  const onLost = () => state.update({ loading: "No contact with the server. Trying again…" });
  const [timeline, lastJob] = await Promise.all([
    timelineOf({ key: id, plan }, { signal, onLost }),
    // It may have been deleted since, and then there is only less to compare with.
    lastId && requestJson(jobPath(lastId), { signal }).catch(() => null),
  ]);
  const source = job.source_suffix ? () => fetchSource(id) : undefined;
  const run = new Run(id, plan, { warnings: job.warnings, source, lastJob });
  run.timeline = timeline;
  run.update(job);
  return run;
}

const latestKey = (key) => recordOf(key).solvedAs ?? key;

/** Resolves to a run, and for an import the reading of its file. */
async function load(key, signal) {
  if (!isImportKey(key)) return { run: await loadJob(key, signal) };
  const imported = await findImport(key).catch(() => null);
  if (!imported) {
    // The browser has cleared it away, and changes to it must not stay in the list for ever.
    if (imported === undefined && hasChanges(key)) keepRecord(key, { changes: [] });
    throw new ApiError(410, { detail: NO_SUCH_IMPORT });
  }
  return { run: importedVersion(key, imported), reading: imported };
}

/** A question whose version is unknown here stands beside its own plan, as yet unsolved. */
const planAskedAbout = (question) =>
  new Run(question.key, new Plan(question.plan.project), question);

async function loadVersionOf(question, signal) {
  const { of } = recordOf(question.key);
  const found = of && (await load(latestKey(of), signal).catch(ignoreMissing));
  if (!found) return { run: planAskedAbout(question) };
  return found.run.job?.analysis_request ? { run: planAskedAbout(found.run) } : found;
}

function ignoreMissing(error) {
  if (error.status !== 404 && error.status !== 410) throw error;
}

async function openAfresh(key, signal) {
  state.open(null, { loading: "Opening…" });
  const found = await load(key, signal);
  const question = found.run.job?.analysis_request ? found.run : null;
  const { run: version, reading = null } = question ? await loadVersionOf(question, signal) : found;
  signal.throwIfAborted();
  state.open(version, { question, reading });
  for (const run of [version, question]) if (run?.job) follow(run);
}

async function openBeside(key, signal) {
  const question = await loadJob(key, signal);
  signal.throwIfAborted();
  state.update({ question, showsAnswer: false, loading: null });
  follow(question);
}

/** With `afresh`, even what is open already is fetched again. */
export async function openAddress({ afresh = false } = {}) {
  const signal = startLoading();
  const key = keyInAddress() && latestKey(keyInAddress());
  if (!key) return state.open(null);
  setAddress(key, { replace: true });
  const openKey = afresh ? null : state.version?.key;
  const { of } = recordOf(key);
  try {
    if (key === openKey && (state.version.job || isImportKey(key)))
      state.update({ question: null, loading: null });
    else if (of && latestKey(of) === openKey) await openBeside(key, signal);
    else await openAfresh(key, signal);
  } catch (error) {
    if (signal.aborted) return;
    state.open(null);
    showJobError(`The ${isImportKey(key) ? "plan" : "job"} could not be opened.`, error);
  }
}

export function closeQuestion() {
  setAddress(state.version.key);
  state.update({ question: null, showsAnswer: false });
}
