// From a result's times and dates to moments, and from those to positions along the chart.

import { UNIT_MINUTES } from "./lengths.js";
import { parseDay } from "../ui/words.js";
import { DAY, minuteAfter, workedInDay, WorkingTime } from "./working-time.js";

const MINUTE_MILLISECONDS = 60_000;
// Past the year 9999. A far deadline only has to be out of view, and this keeps sums exact.
const MOST_MINUTES = 1e7 * DAY;

const ALWAYS = {
  worked: (moment) => moment,
  startAfter: (worked) => worked,
  finishOf: (worked) => worked,
  periods: (from, to) => [[from, to]],
};

/** Without dates, a time is its own moment and its own position. */
export class PlainClock {
  dated = false;
  unitMinutes = 1;
  unitsPerPosition = 1;
  calendar = ALWAYS;
  calendarOf = () => ALWAYS;
  startMoment = (time) => time;
  finishMoment = (time) => time;
  rowMoment = (time) => time;
  momentOf = (time) => time;
  timeAt = (moment) => moment;
  position = (moment) => moment;
  momentNear = (position) => Math.max(0, Math.round(position));
  workedUntil = (time) => time;
  text = (time) => time;
}

/** Positions are days from the first workday. The hours in which anyone works fill a day. */
export class CalendarClock {
  dated = true;
  #shared = new Map();

  /** `worked` is the answer of `/jobs/{id}/calendars`. */
  constructor({ start, unit = "day" }, worked) {
    this.unit = unit;
    this.unitMinutes = UNIT_MINUTES[unit];
    this.start = parseDay(start);
    this.axis = new WorkingTime(worked.axis);
    this.calendar = new WorkingTime(worked.calendar);
    this.further = new Map(Object.entries(worked.calendars));
    this.hours = this.axis.openingHours;
    this.minutesPerDay = workedInDay(this.hours);
    this.unitsPerPosition = this.minutesPerDay / this.unitMinutes;
    this.firstDay = Math.floor(this.axis.startAfter(0) / DAY);
  }

  /** When all of these calendars work. Without any, the project's. */
  calendarOf(ids) {
    if (!ids.length) return this.calendar;
    const key = JSON.stringify(ids);
    if (!this.#shared.has(key)) {
      const parts = ids.map((id) => new WorkingTime(this.further.get(id)));
      this.#shared.set(key, WorkingTime.shared(parts));
    }
    return this.#shared.get(key);
  }

  #minutes = (time) => Math.min(time * this.unitMinutes, MOST_MINUTES);
  startMoment = (time) => this.axis.startAfter(this.#minutes(time));
  finishMoment = (time) => this.axis.finishOf(this.#minutes(time));

  /** An end of a result's row. In days its date can mean the morning or the evening. */
  rowMoment(time, text) {
    const inDays = this.unit === "day";
    const date = inDays ? parseDay(text) : new Date(`${text}Z`);
    const moment = (date - this.start) / MINUTE_MILLISECONDS;
    return inDays && this.axis.worked(moment) < time * DAY ? moment + DAY : moment;
  }

  /** The moment of an ISO date. As a `finish`, a date includes its day. */
  momentOf(text, { finish = false } = {}) {
    const date = text.includes("T") ? new Date(`${text}Z`) : parseDay(text);
    return Math.max(0, (date - this.start) / MINUTE_MILLISECONDS + (finish ? DAY : 0));
  }

  /** The first time on the axis that is not before a moment. */
  timeAt = (moment) => Math.ceil(this.axis.worked(moment) / this.unitMinutes);

  /** The midnight, or the full hour, that is nearest to a position. */
  momentNear(position, { toTheHour }) {
    if (!toTheHour) return Math.max(0, this.midnight(Math.round(position)));
    const minute = minuteAfter(this.hours, (position - Math.floor(position)) * this.minutesPerDay);
    return Math.max(0, this.midnight(position) + 60 * Math.round(minute / 60));
  }

  /** The units of the project's own calendar before a time. */
  workedUntil = (time) => this.calendar.worked(this.finishMoment(time)) / this.unitMinutes;

  /** A time as the server would date it. Past the year 9999 it stays a number. */
  text(time, { finish = false } = {}) {
    const inDays = this.unit === "day";
    const moment = finish && time ? this.finishMoment(time) - inDays : this.startMoment(time);
    const date = this.#dateAt(moment);
    return date.getUTCFullYear() <= 9999 ? date.toISOString().slice(0, inDays ? 10 : 19) : time;
  }

  position(moment) {
    const day = Math.floor(moment / DAY);
    return day - this.firstDay + workedInDay(this.hours, moment - day * DAY) / this.minutesPerDay;
  }

  #dateAt = (moment) => new Date(this.start.getTime() + moment * MINUTE_MILLISECONDS);
  midnight = (position) => (Math.floor(position) + this.firstDay) * DAY;
  date = (position) => this.#dateAt(this.midnight(position));
  dayOfDate = (date) => Math.round((date - this.date(0)) / (DAY * MINUTE_MILLISECONDS));
  isWorkday = (position) => this.axis.shiftsOn(position + this.firstDay).length > 0;
  timeOfDay = (worked) => this.#dateAt(minuteAfter(this.hours, worked)).toISOString().slice(11, 16);
}
