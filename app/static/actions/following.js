// Keeping a run up to date with its job, for as long as it is open.

import { jobPath, request, requestJson } from "../server/api.js";
import { followJob, untilAnswered } from "../server/job-events.js";
import { state } from "../state/state.js";
import { Timeline } from "../time/timeline.js";
import { clearError, showError, showJobError } from "../ui/notices.js";

/** A job goes on through a restart of the server, so this waits for the server too. */
export async function timelineOf({ key, plan }, { signal, onLost }) {
  const ask = () => requestJson(jobPath(key, "/calendars"), { signal });
  return new Timeline(plan, await untilAnswered(ask, { signal, onLost }));
}

/** Gives a function to call with each result. It fetches the trace of the latest only. */
function traceFetcher(run) {
  let fetched = Promise.resolve();
  return (result) => {
    fetched = fetched.then(async () => {
      if (!result || result !== run.job.result) return;
      // The figures beside the trace say the same, so a lost one is no error.
      const answer = await requestJson(jobPath(run.key, "/trace"), { signal: run.signal }).catch(
        () => null,
      );
      if (!answer) return;
      run.trace = answer.points;
      run.tracedResult = result;
      state.update();
    });
  };
}

export async function follow(run) {
  const { signal } = run;
  const fetchTrace = traceFetcher(run);
  const onLost = () => {
    run.isLost = true;
    state.update();
  };
  const onJob = (job) => {
    run.isLost = false;
    run.update(job);
    state.update();
    fetchTrace(job.result);
    if (job.error) showError("The job failed.", { reasons: [job.error] });
  };
  try {
    run.timeline ??= await timelineOf(run, { signal, onLost });
    signal.throwIfAborted();
    onJob(run.job);
    if (!run.hasEnded) await followJob(run.key, { signal, onJob, onLost });
  } catch (error) {
    showJobError("The job can no longer be followed.", error);
  }
}

export async function stop(run) {
  try {
    await request(jobPath(run.key, "/cancel"), { method: "POST" });
    clearError();
  } catch (error) {
    showJobError("The job could not be stopped.", error);
  }
}
