// Where tasks stood before: in the planner's file, or in the last run.

export class Baseline {
  /** `spans` has each task's start and finish on the axis, if it had any. */
  constructor(plan, spans, { makespan, finishAt }) {
    Object.assign(this, { plan, spans, makespan, finishAt });
    for (const summary of plan.summariesUpwards) {
      const inside = plan.children[summary].map((child) => spans[child]).filter(Boolean);
      const cover = ([start, finish], [a, b]) => [Math.min(start, a), Math.max(finish, b)];
      spans[summary] = inside.length ? inside.reduce(cover) : undefined;
    }
  }

  /** From rows of an id, a start and a finish. */
  static fromRows(plan, { rows, makespan, finishAt }) {
    const spanOf = new Map(rows.map(([id, ...span]) => [id, span]));
    const spans = plan.tasks.map(({ id }) => spanOf.get(id));
    return new Baseline(plan, spans, { makespan, finishAt });
  }

  static ofResult(plan, { tasks, makespan }) {
    const rows = tasks.map(({ id, start, finish }) => [id, start, finish]);
    const latest = (last, { finish_at: date }) => (date > last ? date : last);
    return Baseline.fromRows(plan, { rows, makespan, finishAt: tasks.reduce(latest, "") });
  }

  /** The planned starts that a result was compared with, or null if there were none. */
  static ofPlannedStarts(timeline, { tasks, comparison }) {
    if (comparison?.planned_makespan == null) return null;
    const spans = tasks.map(({ start, shift }, task) =>
      shift == null ? undefined : [start - shift, timeline.finishOf(task, start - shift)],
    );
    const { planned_makespan: makespan, planned_finish_at: finishAt } = comparison;
    return new Baseline(timeline.plan, spans, { makespan, finishAt });
  }

  /** As `fromRows` takes it. */
  asRows() {
    const { plan, spans, makespan, finishAt } = this;
    const rows = plan.tasks.flatMap(({ id }, task) => (spans[task] ? [[id, ...spans[task]]] : []));
    return { rows, makespan, finishAt };
  }

  startOf(task) {
    return this.spans[task]?.[0];
  }

  /** A summary only follows its tasks, so it does not count. */
  hasMoved(schedule, task) {
    const start = this.startOf(task) ?? schedule.times[task].start;
    return start !== schedule.times[task].start && this.plan.kind(task) !== "summary";
  }

  countMoved(schedule) {
    return this.plan.tasks.filter((_, task) => this.hasMoved(schedule, task)).length;
  }
}
