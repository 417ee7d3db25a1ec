// Durations, lags and slack in words: in the largest unit that they fill, as planners count.

import { count, number } from "../ui/words.js";
import { DAY } from "./working-time.js";

export const ELAPSED = "elapsed";
export const UNIT_MINUTES = { day: DAY, hour: 60, minute: 1 };
const BRIEF = { day: "d", hour: "h", minute: "min" };
const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const OFFICE_DAY = 8 * 60;

const minutesOf = (clock) => Number(clock.slice(0, 2)) * 60 + Number(clock.slice(3, 5));

function dayLength(shifts = []) {
  const lengths = shifts.map(
    ({ start, finish }) => (minutesOf(finish) - minutesOf(start) + DAY) % DAY || DAY,
  );
  return lengths.reduce((sum, length) => sum + length, 0) || OFFICE_DAY;
}

/** The minutes of most of a calendar's workdays. */
function usualDay({ hours = [], workdays = WEEKDAYS.slice(0, 5) }) {
  if (Array.isArray(hours)) return dayLength(hours);
  const days = WEEKDAYS.filter((day) => workdays.includes(day) || day in hours);
  const alike = Map.groupBy(days, (day) => dayLength(hours[day]));
  return [...alike].sort((a, b) => b[1].length - a[1].length)[0][0];
}

// The import of a list without dates notes what its times count.
const notedUnit = ({ time_unit: unit }) => Object.keys(BRIEF).find((each) => each === unit) ?? null;
const notedDay = ({ hours_per_day: hours }) =>
  typeof hours === "number" && hours >= 1 && hours <= 24 ? Math.round(60 * hours) : OFFICE_DAY;

/** Each method takes the ids of the calendars in which the units count, if not the project's. */
export class Lengths {
  constructor({ calendar, calendars = [], metadata = {} }) {
    this.unit = calendar ? (calendar.unit ?? "day") : notedUnit(metadata);
    this.usualDay = calendar ? usualDay(calendar) : notedDay(metadata);
    this.usualDays = new Map(calendars.map((each) => [each.id, usualDay(each)]));
  }

  #dayMinutes(calendars) {
    const days = calendars.map((id) => this.usualDays.get(id) ?? DAY);
    return days.length ? Math.min(...days) : this.usualDay;
  }

  /** Where the unit is not known, it stands in for a day. */
  unitsPerDay(calendars = []) {
    if (!this.unit || this.unit === "day") return 1;
    return this.#dayMinutes(calendars) / UNIT_MINUTES[this.unit];
  }

  #measure(units, calendars) {
    if (!this.unit) return [units, "unit"];
    if (this.unit === "day") return [units, "day"];
    const day = this.#dayMinutes(calendars);
    const minutes = units * UNIT_MINUTES[this.unit];
    const round = (amount) => Math.round(amount * 100) / 100;
    if (!minutes || minutes >= day) return [round(minutes / day), "day"];
    return minutes >= 60 ? [round(minutes / 60), "hour"] : [minutes, "minute"];
  }

  inWords(units, calendars = []) {
    const [amount, unit] = this.#measure(units, calendars);
    const elapsed = calendars.length === 1 && calendars[0] === ELAPSED;
    return count(amount, this.unit ? `${elapsed ? "elapsed" : "working"} ${unit}` : unit);
  }

  brief(units, calendars = []) {
    const [amount, unit] = this.#measure(units, calendars);
    return this.unit ? `${number(amount)} ${BRIEF[unit]}` : number(amount);
  }
}
