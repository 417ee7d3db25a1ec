// The time axis, and its grid and days off behind the bars.

import { svg } from "../ui/dom.js";
import { dayOfMonth, fullDay, month, monthAndYear, number, year } from "../ui/words.js";
import { boxes, timeOff } from "./time-off.js";

/** The least of 1, 2, 5, 10, 20... that is `least` or more. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

function numberTicks(scale, from, to) {
  const step = roundStep((24 + 8 * number(Math.ceil(to)).length) / scale.pixels);
  const ticks = [];
  for (let at = Math.max(0, Math.floor(from / step) * step); at <= to; at += step) {
    ticks.push({ at, label: number(at) });
  }
  return ticks;
}

function dayTicks(clock, from, to, label, wanted = () => true) {
  const ticks = [];
  for (let at = Math.floor(from); at <= to; at++) {
    const date = clock.date(at);
    if (wanted(date)) ticks.push({ at, label: label(date) });
  }
  return ticks;
}

function monthTicks(clock, from, to, step, label) {
  const date = clock.date(Math.floor(from));
  const months = date.getUTCFullYear() * 12 + date.getUTCMonth();
  const ticks = [];
  for (let index = months - (months % step); ; index += step) {
    date.setUTCFullYear(Math.floor(index / 12), index % 12, 1);
    const at = clock.dayOfDate(date);
    if (!(at <= to)) return ticks;
    ticks.push({ at, label: label(date) });
  }
}

function timeTicks(scale, from, to) {
  const { clock } = scale;
  const least = (44 * clock.minutesPerDay) / scale.pixels;
  const steps = [1, 5, 15, 30, 60, 120, 240, 480].filter((step) => step >= clock.unitMinutes);
  const step = steps.find((minutes) => minutes >= least) ?? clock.minutesPerDay;
  const ticks = [];
  for (let day = Math.floor(from); day <= to; day++) {
    if (!clock.isWorkday(day)) continue;
    for (let worked = 0; worked < clock.minutesPerDay; worked += step) {
      const at = day + worked / clock.minutesPerDay;
      if (at >= from && at <= to) ticks.push({ at, label: clock.timeOfDay(worked) });
    }
  }
  return ticks;
}

/** The axis's two tiers, as fine as their labels have room for. */
export function ticksOf(scale) {
  const { clock, pixels } = scale;
  const [from, to] = [scale.position(0), scale.position(scale.width)];
  if (!clock.dated) return { major: [], minor: numberTicks(scale, from, to) };
  const months = (step, label) => monthTicks(clock, from, to, step, label);
  const days = (label, wanted) => dayTicks(clock, from, to, label, wanted);
  if (scale.showsHours) {
    return { major: days(fullDay), minor: timeTicks(scale, from, to) };
  }
  if (pixels >= 20) return { major: months(1, monthAndYear), minor: days(dayOfMonth) };
  if (pixels >= 3.4) {
    const mondays = days(dayOfMonth, (date) => date.getUTCDay() === 1);
    return { major: months(1, monthAndYear), minor: mondays };
  }
  if (pixels >= 0.35) return { major: months(12, year), minor: months(pixels >= 1 ? 1 : 3, month) };
  return { major: [], minor: months(12 * roundStep(44 / (365 * pixels)), year) };
}

export function drawAxis(scale, { major, minor }) {
  const shapes = [];
  let lines = "";
  major.forEach(({ at, label }, index) => {
    const x = scale.x(at);
    const next = index + 1 < major.length ? scale.x(major[index + 1].at) : Infinity;
    if (x >= 0) lines += `M${x} 2V17`;
    // The label of a period that began out of view waits at the edge, while it fits.
    if (Math.min(next, scale.width) - Math.max(0, x) < 6.5 * label.length + 4) return;
    shapes.push(svg("text", { class: "major", x: Math.max(0, x) + 4, y: 13 }, label));
  });
  for (const { at, label } of minor) {
    const x = scale.x(at);
    if (x < 0) continue;
    lines += `M${x} 20V36`;
    if (x + 6.5 * label.length + 4 < scale.width)
      shapes.push(svg("text", { x: x + 4, y: 31 }, label));
  }
  return [svg("path", { class: "grid", d: lines }), ...shapes];
}

export function drawGrid(scale, { minor }, height) {
  const lines = minor.map(({ at }) => `M${scale.place(at)} 0V${height}`).join("");
  return svg("path", { class: "grid", d: lines });
}

export const drawDaysOff = (calendar, scale, top, height) =>
  svg("path", { class: "days-off", d: boxes(timeOff(calendar, scale), top, height) });
