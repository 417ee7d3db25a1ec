// A version of a plan or a question about it: its job if it has one, and what it is compared with.

import { Baseline } from "../plan/baseline.js";
import { asStart } from "../plan/choices.js";
import { Schedule } from "../plan/schedule.js";
import { labelOf } from "./labels.js";

// A replan overwrites the planned starts, so the file's go along in the project's metadata.
export const NOTES = "leveller_page";

export function withoutNotes(project) {
  const { [NOTES]: _, ...metadata } = project.metadata ?? {};
  return { ...project, metadata };
}

export const lastJobOf = (project) => project.metadata?.[NOTES]?.last_job;

export const isUnderWay = (job) => job?.status === "queued" || job?.status === "running";

export class Run {
  job = null;
  timeline = null;
  schedule = null;
  /** The baselines, each null if there is none. */
  file = null;
  last = null;
  /** The points at which the search improved, and the result up to which they go. */
  trace = [];
  tracedResult = null;
  /** Whether the server is out of reach. */
  isLost = false;
  #following = new AbortController();

  /**
   * `key` is a job's id or an import's. `source` gives the planner's own file, and `lastJob` is
   * the job that this one follows.
   */
  constructor(key, plan, { warnings, source = () => undefined, lastJob = null }) {
    Object.assign(this, { key, plan, warnings, source, lastJob });
    const notes = plan.project.metadata?.[NOTES];
    this.isReplan = Boolean(notes);
    if (Array.isArray(notes?.file?.rows)) this.file = Baseline.fromRows(plan, notes.file);
    if (lastJob?.result) this.last = Baseline.ofResult(plan, lastJob.result);
  }

  /** Takes the job's present state. Its result counts once there is a timeline. */
  update(job) {
    this.job = job;
    if (!job.result || !this.timeline) return;
    this.plan.settle(job.result.tasks);
    this.schedule = new Schedule(this.timeline, job.result, this.added);
    if (!this.isReplan) this.file ??= Baseline.ofPlannedStarts(this.timeline, job.result);
  }

  get label() {
    return labelOf(this.key, this.job?.analysis_request);
  }

  get isUnderWay() {
    return isUnderWay(this.job);
  }

  get hasEnded() {
    return Boolean(this.job) && !this.isUnderWay;
  }

  /** Says when the page has turned to something else. The job goes on all the same. */
  get signal() {
    return this.#following.signal;
  }

  stopFollowing() {
    this.#following.abort();
  }

  /** By resource id, the capacity that the result takes for granted, and the plan lacks. */
  get added() {
    return new Map(Object.entries(this.job?.analysis?.added ?? {}));
  }

  /** The job whose schedule the next one starts from. */
  get standingJob() {
    return this.job?.result ? this.job : this.lastJob;
  }

  get hasStarts() {
    return Boolean(this.standingJob) || this.plan.tasks.some((task) => task.planned_start != null);
  }

  /** The body of the job that follows this one. `edits` has its tasks and resources. */
  nextJob(edits, options) {
    const { plan, file, standingJob } = this;
    const project = { ...plan.project, tasks: [...edits.tasks], resources: [...edits.resources] };
    if (!this.schedule && !this.isReplan) return { project, options };
    const result = standingJob?.result;
    const reference =
      result && options.objective === "stable" ? Baseline.ofResult(plan, result) : file;
    const tasks = project.tasks.map((task, index) => ({
      ...task,
      planned_start: reference?.startOf(index),
    }));
    const notes = { last_job: standingJob?.id, file: file?.asRows() };
    const metadata = { ...project.metadata, [NOTES]: notes };
    // The search keeps a valid first schedule until it has a better one, so ties change nothing.
    const starts = result?.tasks.map(asStart);
    return {
      project: { ...project, tasks, metadata },
      options: { initial_schedule: starts, ...options },
    };
  }
}
