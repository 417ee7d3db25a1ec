// A plan on show, with its job if it has one, and what it is compared with.

import { Baseline } from "../plan/baseline.js";
import { asStart } from "../plan/choices.js";
import { Schedule } from "../plan/schedule.js";

// A replan overwrites the planned starts, so the file's go along in the project's metadata.
export const NOTES = "leveller_page";

export function withoutNotes(project) {
  const { [NOTES]: _, ...metadata } = project.metadata ?? {};
  return { ...project, metadata };
}

export const lastJobOf = (project) => project.metadata?.[NOTES]?.last_job;

export class Run {
  job = null;
  timeline = null;
  schedule = null;
  /** The baselines, each null if there is none. */
  file = null;
  last = null;

  /** `source` gives the planner's own file, and `lastJob` is the job that this one follows. */
  constructor(plan, { warnings, source = () => undefined, lastJob = null }) {
    Object.assign(this, { plan, warnings, source, lastJob });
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

  get hasEnded() {
    return this.job.status !== "queued" && this.job.status !== "running";
  }

  /** By resource id, the capacity that the result takes for granted, and the plan lacks. */
  get added() {
    return new Map(Object.entries(this.job?.analysis?.added ?? {}));
  }

  /** The job whose schedule the next one starts from. One that needs more people is no plan yet. */
  get standingJob() {
    return this.job?.result && !this.added.size ? this.job : this.lastJob;
  }

  get hasStarts() {
    return Boolean(this.standingJob) || this.plan.tasks.some((task) => task.planned_start != null);
  }

  /** The body of the job that follows this one. `project` is this plan, perhaps edited. */
  nextJob(project, options) {
    const { plan, file, standingJob } = this;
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
