// The page's flow: a plan comes in, becomes a job, and the address names that job.

import { askForKey } from "./server/api-key.js";
import { fetchSource, jobPath, request, requestJson, submitJob } from "./server/api.js";
import { byId, whileBusy } from "./ui/dom.js";
import { download, showUnwritten } from "./output/downloads.js";
import { askAboutGuesses } from "./setup/guesses.js";
import { jobAddress, jobInAddress, loadHistory, markOpenJob } from "./setup/history.js";
import { followJob, untilAnswered } from "./server/job-events.js";
import { clearError, showError } from "./ui/notices.js";
import { forgetFile, watchForPlans } from "./setup/plan-source.js";
import { Plan } from "./plan/plan.js";
import { raised } from "./plan/rises.js";
import { lastJobOf, Run, withoutNotes } from "./state/run.js";
import { fillForm, listAlgorithms, offerGoals, readForm } from "./setup/solve-form.js";
import { timeIn } from "./ui/time-field.js";
import { Timeline } from "./time/timeline.js";
import { followTrace } from "./result/trace-chart.js";
import { showStatus, showWorkspace } from "./result/workspace.js";

const NO_SUCH_JOB = [
  "It was deleted, it belongs to another API key, or the address is incomplete.",
];

let shown = null;
let watching = new AbortController();

/** Stops following the job on show, which goes on solving, and shows this run instead. */
function switchTo(run) {
  watching.abort();
  watching = new AbortController();
  shown = run;
  clearError();
  showUnwritten([]);
  markOpenJob();
  fillForm(run);
  showWorkspace(run, apply);
  return watching.signal;
}

function explain(headline, error) {
  if (error.status === 404) showError("There is no such job.", { reasons: NO_SUCH_JOB });
  else showError(headline, error);
}

const onLost = () => showStatus("lost", "No contact with the server. Trying again…");

/** A job goes on through a restart of the server, so this waits for the server too. */
async function timelineOf(plan, jobId, signal) {
  const ask = () => requestJson(jobPath(jobId, "/calendars"), { signal });
  return new Timeline(plan, await untilAnswered(ask, { signal, onLost }));
}

async function watch(run) {
  const signal = switchTo(run);
  const { id } = run.job;
  try {
    run.timeline ??= await timelineOf(run.plan, id, signal);
    signal.throwIfAborted();
    const showTrace = followTrace(id, run.timeline, signal);
    const onJob = (job) => {
      if (job.status !== run.job.status) loadHistory();
      run.update(job);
      showWorkspace(run, apply);
      offerGoals();
      showTrace(job.result);
      if (job.error) showError("The job failed.", { reasons: [job.error] });
    };
    onJob(run.job);
    byId("workspace").scrollIntoView({ block: "nearest" });
    if (!run.hasEnded) await followJob(id, { signal, onJob, onLost });
  } catch (error) {
    explain("The job can no longer be followed.", error);
  }
}

function showImported({ project, warnings, source }) {
  if (jobInAddress()) history.pushState(null, "", location.pathname);
  switchTo(new Run(new Plan(withoutNotes(project)), { warnings, source: () => source }));
  byId("warnings").open = true;
}

/** Submits what the form has, as `amend` changes it. The first time, it asks about guesses. */
async function submit(amend = (body) => body) {
  const before = shown;
  if (!byId("solve-form").reportValidity()) return;
  if (!before.job && !(await askAboutGuesses(before.plan))) return;
  if (shown !== before) return;
  const { project, options, analysis } = amend(readForm());
  const body = { ...before.nextJob(project, options), analysis, warnings: before.warnings };
  const lastJob = before.standingJob;
  try {
    const source = await before.source();
    const job = await submitJob({ ...body, source });
    loadHistory();
    if (shown !== before) return;
    history.pushState(null, "", jobAddress(job.id));
    byId("warnings").open = false;
    const run = new Run(new Plan(body.project), { ...job, source: () => source, lastJob });
    run.update(job);
    watch(run);
  } catch (error) {
    showError(
      error.status === 422 ? "This plan cannot be solved as it is." : "Solving did not start.",
      error,
    );
  }
}

// Every way to start a job shares one busy button, so that two cannot cross.
const start = (amend) => whileBusy(byId("solve"), () => submit(amend));

const analyse = (analysis) =>
  start(({ project, options }) => ({
    project,
    options: { ...options, objective: "makespan" },
    analysis,
  }));

/** `starts` is the schedule that the analysis found with what is `added`, if it gave one. */
const apply = (added, starts) =>
  start(({ project, options }) => {
    const resources = shown.plan.resources.map((analysed, index) =>
      added.has(analysed.id)
        ? { ...analysed, ...raised(analysed, added.get(analysed.id)) }
        : project.resources[index],
    );
    return {
      project: { ...project, resources },
      options: { ...options, objective: "makespan", ...(starts && { initial_schedule: starts }) },
    };
  });

async function openAddress() {
  const id = jobInAddress();
  const signal = switchTo(null);
  forgetFile();
  if (!id) return;
  byId("welcome").hidden = true;
  try {
    const [job, project] = await Promise.all([
      requestJson(jobPath(id), { signal }),
      requestJson(jobPath(id, "/project"), { signal }),
      algorithmsListed,
    ]);
    const [plan, lastId] = [new Plan(project), lastJobOf(project)];
    const [timeline, lastJob] = await Promise.all([
      timelineOf(plan, id, signal),
      // It may have been deleted since, and then there is only less to compare with.
      lastId && requestJson(jobPath(lastId), { signal }).catch(() => null),
    ]);
    signal.throwIfAborted();
    const source = job.source_suffix ? () => fetchSource(id) : undefined;
    const run = new Run(plan, { warnings: job.warnings, source, lastJob });
    run.timeline = timeline;
    run.update(job);
    watch(run);
  } catch (error) {
    if (signal.aborted) return;
    showWorkspace(null);
    explain("The job could not be opened.", error);
  }
}

function onPress(button, failure, work) {
  const attempt = () => work().then(clearError, (error) => explain(failure, error));
  button.addEventListener("click", () => whileBusy(button, attempt));
}

function onSubmit(form, work) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    work();
  });
}

onSubmit(byId("solve-form"), () => start());
onSubmit(byId("staffing-form"), () =>
  analyse({ kind: "staffing", finish_by: timeIn(byId("finish-by")) }),
);
byId("ask-bottlenecks").addEventListener("click", () => analyse({ kind: "bottlenecks" }));
byId("guessed").addEventListener("click", async () => {
  if (await askAboutGuesses(shown.plan)) start();
});
onPress(byId("cancel"), "The job could not be stopped.", () =>
  request(jobPath(shown.job.id, "/cancel"), { method: "POST" }),
);
for (const button of byId("downloads").querySelectorAll("button")) {
  onPress(button, "The file could not be made.", () =>
    download(shown, button.dataset, watching.signal),
  );
}
byId("older").addEventListener("click", () => loadHistory({ older: true }));
byId("history").addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.href !== location.href) history.pushState(null, "", link.href);
  openAddress();
});
byId("key-open").addEventListener("click", async () => {
  if (!(await askForKey("Needed only if this server asks for one. An empty key forgets yours.")))
    return;
  byId("history").replaceChildren();
  loadHistory();
  if (jobInAddress()) openAddress();
});
addEventListener("popstate", openAddress);

const algorithmsListed = listAlgorithms();
watchForPlans(showImported);
loadHistory();
openAddress();
