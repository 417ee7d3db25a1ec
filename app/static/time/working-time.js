// When a calendar works. A moment is in minutes from the midnight that begins day 0.

export const DAY = 24 * 60;

/** The first whole number from `low` to `high` at which `reached` holds. */
export function firstWhere(low, high, reached) {
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The minutes of a day's shifts that lie before a minute of that day. */
export const workedInDay = (shifts, minute = Infinity) =>
  shifts.reduce((sum, [begin, end]) => sum + Math.min(Math.max(minute, begin), end) - begin, 0);

/** The minute of the day at which work goes on, once so many minutes are done. */
export function minuteAfter(shifts, worked) {
  for (const [begin, end] of shifts) {
    if (worked < end - begin) return begin + worked;
    worked -= end - begin;
  }
  return DAY;
}

const overlap = (shifts, others) =>
  shifts
    .flatMap(([begin, end]) => others.map(([a, b]) => [Math.max(begin, a), Math.min(end, b)]))
    .filter(([begin, end]) => begin < end);

export class WorkingTime {
  /** `week` and `exceptions` are as the server's route `/jobs/{id}/calendars` has them. */
  constructor({ week, exceptions }) {
    Object.assign(this, { week, exceptions });
    this.beforeWeekday = [0];
    for (const shifts of week)
      this.beforeWeekday.push(this.beforeWeekday.at(-1) + workedInDay(shifts));
    this.specialDays = Object.keys(exceptions).map(Number);
    // After each exception, how far the work is ahead of the ordinary week's.
    this.ahead = [0];
    for (const day of this.specialDays) {
      const extra = workedInDay(exceptions[day]) - workedInDay(week[day % 7]);
      this.ahead.push(this.ahead.at(-1) + extra);
    }
  }

  /** The time in which all of them work. */
  static shared(parts) {
    const shiftsOf = (pick) => parts.map(pick).reduce(overlap);
    const days = new Set(parts.flatMap((part) => part.specialDays));
    const special = [...days].map((day) => [day, shiftsOf((part) => part.shiftsOn(day))]);
    return new WorkingTime({
      week: parts[0].week.map((_, day) => shiftsOf((part) => part.week[day])),
      exceptions: Object.fromEntries(special),
    });
  }

  shiftsOn(day) {
    return day < 0 ? [] : (this.exceptions[day] ?? this.week[day % 7]);
  }

  /** The hours of the day that are worked on any day at all. */
  get openingHours() {
    const all = [...this.week, ...Object.values(this.exceptions)].flat();
    const hours = [];
    for (const [begin, end] of all.sort((a, b) => a[0] - b[0])) {
      const last = hours.at(-1);
      if (last && begin <= last[1]) last[1] = Math.max(last[1], end);
      else hours.push([begin, end]);
    }
    return hours;
  }

  #workedBefore(day) {
    const { specialDays, beforeWeekday } = this;
    const passed = firstWhere(0, specialDays.length, (index) => specialDays[index] >= day);
    return Math.floor(day / 7) * beforeWeekday[7] + beforeWeekday[day % 7] + this.ahead[passed];
  }

  /** The minutes worked before a moment. */
  worked(moment) {
    const day = Math.floor(moment / DAY);
    return this.#workedBefore(day) + workedInDay(this.shiftsOn(day), moment - day * DAY);
  }

  /** When work goes on, once so many minutes are done. */
  startAfter(worked) {
    const weeks = Math.ceil(worked / (this.beforeWeekday[7] || 1)) + this.specialDays.length + 1;
    const day = firstWhere(0, 7 * weeks, (each) => this.#workedBefore(each + 1) > worked);
    return day * DAY + minuteAfter(this.shiftsOn(day), worked - this.#workedBefore(day));
  }

  /** When so many minutes are done. */
  finishOf(worked) {
    return worked > 0 ? this.startAfter(worked - 1) + 1 : this.startAfter(0);
  }

  /** Pairs of a begin and an end: the work between two moments. */
  periods(from, to) {
    const periods = [];
    for (let day = Math.floor(from / DAY); day * DAY < to; day++) {
      for (const shift of this.shiftsOn(day)) {
        const begin = Math.max(from, day * DAY + shift[0]);
        const end = Math.min(to, day * DAY + shift[1]);
        if (begin >= end) continue;
        if (periods.at(-1)?.[1] === begin) periods.at(-1)[1] = end;
        else periods.push([begin, end]);
      }
    }
    return periods;
  }
}
