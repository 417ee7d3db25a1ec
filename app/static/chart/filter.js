// One resource's work between two dates. The chart, the print and the downloads all follow it.

import { byId, html } from "../ui/dom.js";
import { fitTimeField, timeIn } from "../ui/time-field.js";
import { moment } from "../ui/words.js";

const form = byId("filter");
const [resourceField, fromField, toField] = ["resource", "from", "to"].map((name) => form[name]);

export class Filter {
  /** Each of `resource`, `from` and `to` may be undefined. */
  constructor(plan, { resource, from, to }) {
    Object.assign(this, { plan, resource, from, to });
    this.hasDates = this.from !== undefined || this.to !== undefined;
    this.isSet = this.hasDates || this.resource !== undefined;
  }

  /** The moments at which the first day begins and the last one ends. */
  moments(clock) {
    return [
      this.from === undefined ? 0 : clock.momentOf(this.from),
      this.to === undefined ? Infinity : clock.momentOf(this.to, { finish: true }),
    ];
  }

  #worksWithin(schedule, task, [from, to]) {
    const [start, finish] = schedule.moments(task);
    if (this.plan.kind(task) === "milestone") {
      const { start: time, start_at: date } = schedule.times[task];
      const at = date?.slice(0, 10) ?? time;
      return !(at < this.from || at > this.to);
    }
    const calendar = schedule.calendarOf(task);
    const [begin, end] = [Math.max(start, from), Math.min(finish, to)];
    return begin < end && calendar.worked(begin) < calendar.worked(end);
  }

  /** The tasks that pass, and their summaries. Dates count once there is a schedule. */
  kept(schedule) {
    const { plan, resource } = this;
    const moments = this.hasDates && schedule && this.moments(schedule.clock);
    const kept = new Set();
    const uses = ({ demands = {} }) => demands[plan.resources[resource].id] > 0;
    for (const [task, given] of plan.tasks.entries()) {
      if (plan.kind(task) === "summary" || (resource !== undefined && !uses(given))) continue;
      if (moments && !this.#worksWithin(schedule, task, moments)) continue;
      for (let up = task; up >= 0 && !kept.has(up); up = plan.parent[up]) kept.add(up);
    }
    return kept;
  }

  /** As the route of an export takes it. */
  get query() {
    const given = {
      resource: this.plan.resources[this.resource]?.id,
      from: this.from,
      to: this.to,
    };
    return Object.entries(given).filter(([, value]) => value !== undefined);
  }

  get inWords() {
    const { plan, resource, from, to } = this;
    return [
      resource !== undefined && plan.resourceLabel(resource),
      from !== undefined && `from ${moment(from)}`,
      to !== undefined && `to ${moment(to)}`,
    ]
      .filter(Boolean)
      .join(" ");
  }
}

/** As the fields of a form have it now: by default, those above the chart. */
export function chosenFilter(plan, { resource, from, to } = form.elements) {
  const place = resource.value ? Number(resource.value) : undefined;
  return new Filter(plan, { resource: place, from: timeIn(from), to: timeIn(to) });
}

export function resetFilter(plan) {
  const option = (_, resource) => html("option", { value: resource }, plan.resourceLabel(resource));
  resourceField.replaceChildren(resourceField.options[0], ...plan.resources.map(option));
  resourceField.hidden = plan.resources.length === 0;
  for (const field of [fromField, toField]) fitTimeField(field, plan);
  form.reset();
}

export function clearFilter() {
  form.reset();
  form.dispatchEvent(new Event("input"));
}

function chooseNextWeek() {
  const today = new Date();
  const monday = today.getDate() + 8 - (today.getDay() || 7);
  const dayOf = (date) => new Date(Date.UTC(today.getFullYear(), today.getMonth(), date));
  fromField.valueAsDate = dayOf(monday);
  toField.valueAsDate = dayOf(monday + 6);
  form.dispatchEvent(new Event("input"));
}

form.addEventListener("submit", (event) => event.preventDefault());
byId("next-week").addEventListener("click", chooseNextWeek);
byId("clear-filter").addEventListener("click", clearFilter);
