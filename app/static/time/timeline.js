// A plan with its working time, which the server works out once for each job.

import { CalendarClock, PlainClock } from "./clock.js";
import { ELAPSED } from "./lengths.js";
import { DAY } from "./working-time.js";

export class Timeline {
  /** `worked` is the answer of `/jobs/{id}/calendars`. */
  constructor(plan, worked) {
    const { calendar } = plan.project;
    this.plan = plan;
    this.clock = calendar ? new CalendarClock(calendar, worked) : new PlainClock();
    this.deadlines = worked.deadlines;
    this.capacities = worked.capacities;
    // Only then is a time a number of the project's own working units.
    this.countsOwnUnits = JSON.stringify(worked.axis) === JSON.stringify(worked.calendar);
  }

  /** A project's number or date as a time on the axis. As a `finish`, a date includes its day. */
  timeOf(given, { finish = false } = {}) {
    if (typeof given === "number") return given;
    const { clock } = this;
    return clock.timeAt(clock.momentOf(given, { finish: finish && !given.includes("T") }));
  }

  /** The project's working units before a time, such as a makespan. */
  workedUntil(time) {
    return this.countsOwnUnits ? time : this.clock.workedUntil(time);
  }

  lengthUntil(time) {
    return this.plan.lengths.inWords(this.workedUntil(time));
  }

  workedBetween(from, to) {
    return this.workedUntil(to) - this.workedUntil(from);
  }

  /** The working time between two ends, or if none passes, the time on the clock. */
  lengthBetween(from, to) {
    const { clock, plan } = this;
    // A negative lag can ask for a time before the project's start.
    const worked = this.workedBetween(Math.max(0, from), to) + Math.max(0, -from);
    if (worked > 0) return plan.lengths.inWords(worked);
    const minutes = clock.finishMoment(to) - clock.finishMoment(from);
    return plan.lengths.inWords(minutes / clock.unitMinutes, [ELAPSED]);
  }

  /** Such as "2 working days later". Empty if the times are the same. */
  difference(before, after) {
    if (after > before) return `${this.lengthBetween(before, after)} later`;
    return after < before ? `${this.lengthBetween(after, before)} sooner` : "";
  }

  #calendarOf = (task) => this.clock.calendarOf(this.plan.calendarIds(task));

  /** The first time at which a task can work, from a moment on. */
  startAt(task, moment) {
    const own = this.#calendarOf(task);
    return this.clock.timeAt(own.startAfter(own.worked(moment)));
  }

  /** When a task would finish, from another start or with another duration. */
  finishOf(task, start, duration) {
    duration ??= this.plan.tasks[task].duration;
    if (!duration) return start;
    const { clock } = this;
    const own = this.#calendarOf(task);
    const worked = own.worked(clock.startMoment(start)) + duration * clock.unitMinutes;
    return clock.timeAt(own.finishOf(worked));
  }

  /** The start of a task's next working day after a time, or with -1 of its last one before. */
  dayBeside(task, time, direction) {
    if (!this.clock.dated) return Math.max(0, time + direction);
    const own = this.#calendarOf(task);
    const now = this.clock.startMoment(time);
    const midnight = (moment) => Math.floor(moment / DAY) * DAY;
    if (direction > 0) return this.startAt(task, midnight(now) + DAY);
    return this.startAt(task, midnight(own.startAfter(Math.max(0, own.worked(now) - 1))));
  }
}
