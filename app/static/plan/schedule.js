// One result of a plan, with what the chart derives from it.

import { spentInWords } from "../result/budgets.js";
import { PlainClock } from "../time/clock.js";
import { loadProfile } from "./load-profile.js";
import { moment, number } from "../ui/words.js";

export class Schedule {
  #profiles = new Map();
  #moments = [];

  /** `added` has, by resource id, the capacity that the result has beyond the plan's. */
  constructor(timeline, result, added) {
    const { plan } = timeline;
    Object.assign(this, { timeline, plan, result, added });
    this.times = result.tasks;
    this.usage = result.resources;
    // Past the year 9999 the server gives no dates, and the axis counts units.
    const dated = this.times.every((times) => times.finish_at);
    this.clock = dated ? timeline.clock : new PlainClock();
    const latest = (last, { finish_at: date }) => (date > last ? date : last);
    this.finishAt = dated ? this.times.reduce(latest, "") : null;
    this.end = this.clock.position(this.clock.rowMoment(result.makespan, this.finishAt));
    // Budgets come last, as they have no load to draw.
    this.busiestFirst = [...plan.resources.keys()].sort(
      (a, b) =>
        plan.isBudget(a) - plan.isBudget(b) ||
        this.usage[b].utilisation - this.usage[a].utilisation,
    );

    this.guesses = result.comparison?.guessed_capacities.length ?? 0;

    const chain = result.critical_chain.map((id) => plan.taskIndex.get(id));
    this.chain = new Set(chain);
    this.chainBefore = new Map(chain.slice(1).map((task, index) => [task, chain[index]]));
    this.handovers = [...this.chainBefore].filter(
      ([task, before]) =>
        this.times[task].waits_for?.kind === "resource" && this.awaited(task) === before,
    );

    this.violations = new Map();
    for (const violation of result.violations) {
      const { kind, tasks } = violation;
      // Overspending makes no task late.
      if (kind === "budget") continue;
      for (const id of kind === "link_into_pin" ? tasks.slice(0, 1) : tasks) {
        this.violations.set(plan.taskIndex.get(id), violation);
      }
    }
  }

  /** A bound of next to nothing says nothing of how much is left to gain. */
  get hasUsefulBound() {
    const { lower_bound: bound, gap, optimal } = this.result;
    return optimal || (bound > 0 && Math.round(100 * gap) < 100);
  }

  /** When a task starts and finishes, on the clock. */
  moments(task) {
    const { start, finish, start_at: startAt, finish_at: finishAt } = this.times[task];
    const { clock } = this;
    return (this.#moments[task] ??= [
      clock.rowMoment(start, startAt),
      clock.rowMoment(finish, finishAt),
    ]);
  }

  positions(task) {
    return this.moments(task).map((at) => this.clock.position(at));
  }

  /** The positions of any start and finish on the axis. */
  positionsOf([start, finish = start]) {
    const { clock } = this;
    return [clock.startMoment(start), clock.finishMoment(finish)].map((at) => clock.position(at));
  }

  /** A start as people read it. A milestone's own may be dated in the evening before. */
  startText(task, time) {
    const { start, start_at: date } = this.times[task];
    return time === start ? (date ?? start) : this.clock.text(time);
  }

  calendarOf(task) {
    return this.clock.calendarOf(this.plan.calendarIds(task));
  }

  /** The position at which a task would finish with all its slack used. */
  latestFinish(task) {
    const { clock } = this;
    const calendar = this.calendarOf(task);
    const worked = calendar.worked(this.moments(task)[1]);
    return clock.position(calendar.finishOf(worked + this.times[task].slack * clock.unitMinutes));
  }

  /** In working units: a summary's are the project's, and a task's its own. */
  duration(task) {
    const { start, finish } = this.times[task];
    if (this.plan.kind(task) !== "summary") return this.plan.tasks[task].duration;
    return this.timeline.workedBetween(start, finish);
  }

  /** By how much a deadline or a link into a pin is missed, in words. */
  delay({ tasks, lateness }) {
    const [first, second] = tasks.map((id) => this.plan.taskIndex.get(id));
    const links = this.plan.outgoing[first].filter((link) => link.to === second);
    const fromStart = links.length > 0 && links.every((link) => link.type[0] === "S");
    const end = this.times[first][fromStart ? "start" : "finish"];
    return this.timeline.lengthBetween(end - lateness, end);
  }

  /** By names and dates, where the server's own words have ids and units. */
  inWords(violation) {
    const { plan, clock } = this;
    const { kind, tasks, resource, time, detail } = violation;
    const [first, second] = tasks.map((id) => plan.taskIndex.get(id));
    const when = (value) => `${typeof value === "number" ? "at" : "on"} ${moment(value)}`;
    if (kind === "link_into_pin") {
      const late = this.delay(violation);
      return `${plan.label(first)} is ${late} too late for ${plan.label(second)}, which is pinned.`;
    }
    if (kind === "capacity") {
      const name = plan.resourceLabel(plan.resourceIndex.get(resource));
      const users = tasks.map((id) => plan.label(plan.taskIndex.get(id))).join(", ");
      return `${name} is overloaded ${when(clock.text(time))}, by ${users}.`;
    }
    if (kind === "budget") {
      const budget = plan.resourceIndex.get(resource);
      return `${plan.resourceLabel(budget)} is overspent: ${spentInWords(this, budget)}.`;
    }
    if (kind !== "deadline") return detail;
    const { finish, finish_at: date } = this.times[first];
    return `${plan.label(first)} misses its deadline by ${this.delay(violation)}, finishing ${when(date ?? finish)}.`;
  }

  overloadInWords({ resource, peak, capacity, ...when }) {
    const name = this.plan.resourceLabel(this.plan.resourceIndex.get(resource));
    const [from, to] = [when.start_at ?? when.start, when.finish_at ?? when.finish].map(moment);
    const period = from === to ? `on ${from}` : `from ${from} to ${to}`;
    return `${name}: ${number(peak)} needed and ${number(capacity)} there, ${period}.`;
  }

  isLate(task) {
    return this.violations.has(task);
  }

  /** The task that this one waits for, if it waits for a task. */
  awaited(task) {
    return this.plan.taskIndex.get(this.times[task].waits_for?.task);
  }

  profile(resource) {
    if (!this.#profiles.has(resource)) this.#profiles.set(resource, loadProfile(this, resource));
    return this.#profiles.get(resource);
  }
}
