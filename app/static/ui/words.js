// Numbers and dates as the page writes them. Months are named, so no order is ambiguous.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");

export const number = new Intl.NumberFormat("en", { maximumFractionDigits: 3 }).format;

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** Such as "a, b and 3 more". */
export function listInWords(items, most = Infinity) {
  const rest = items.length - most;
  const all = rest > 0 ? [...items.slice(0, most), `${number(rest)} more`] : items;
  return [all.slice(0, -1).join(", "), all.at(-1)].filter(Boolean).join(" and ");
}

/** Never rounds a share that is something to nothing. */
export function percent(share, digits = 1) {
  const least = 10 ** -digits;
  return share > 0 && share * 100 < least ? `<${least}%` : `${(share * 100).toFixed(digits)}%`;
}

// A plan's dates have no time zone, so they are held and read as UTC.
export const parseDay = (iso) => new Date(`${iso.slice(0, 10)}T00:00Z`);
export const year = (date) => String(date.getUTCFullYear());
export const month = (date) => MONTHS[date.getUTCMonth()];
export const dayOfMonth = (date) => String(date.getUTCDate());
export const monthAndYear = (date) => `${month(date)} ${year(date)}`;
export const day = (date) => `${dayOfMonth(date)} ${monthAndYear(date)}`;
export const fullDay = (date) => `${WEEKDAYS[date.getUTCDay()]} ${day(date)}`;

/** A time, or an ISO date with or without its hour. */
export function moment(value) {
  if (typeof value === "number") return number(value);
  return `${fullDay(parseDay(value))} ${value.slice(11, 16)}`.trim();
}

export const briefMoment = (value) =>
  typeof value === "number" ? number(value) : day(parseDay(value));
