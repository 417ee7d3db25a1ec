// A look-ahead: each resource's own tasks of the coming weeks, on a sheet of its own.

import { chosenFilter, Filter } from "../chart/filter.js";
import { listingOf } from "../chart/rows.js";
import { state } from "../state/state.js";
import { byId, html, setText } from "../ui/dom.js";
import { fitTimeField } from "../ui/time-field.js";
import { count, parseDay } from "../ui/words.js";
import { layOut } from "./sheets.js";

const USUAL_DAYS = 21;
const NOBODY = -1;
const dialog = byId("look-ahead-dialog");
const fields = dialog.querySelector("form").elements;
let askedOf = null;

/** By resource, its tasks in order of start. A milestone or a task without any is NOBODY's. */
function workOf({ plan, schedule }, { resource: only, from, to }) {
  const { times } = schedule;
  const tasks = [...new Filter(plan, { from, to }).kept(schedule)]
    .filter((task) => plan.kind(task) !== "summary")
    .sort((a, b) => times[a].start - times[b].start || times[a].finish - times[b].finish);
  const work = new Map([...plan.resources.keys(), NOBODY].map((resource) => [resource, []]));
  for (const task of tasks) {
    const held = plan
      .demands(task)
      .map(([resource]) => resource)
      .filter((each) => !plan.isBudget(each));
    for (const resource of held.length ? held : [NOBODY]) work.get(resource).push(task);
  }
  return [...work].filter(([resource, own]) => own.length && resource === (only ?? resource));
}

function listingsOf(gantt, filter) {
  const { plan, schedule } = gantt;
  const range = filter.moments(schedule.clock).map((moment) => schedule.clock.position(moment));
  const dates = new Filter(plan, { from: filter.from, to: filter.to }).inWords;
  return workOf(gantt, filter).map(([resource, tasks]) => ({
    title: resource === NOBODY ? "Tasks without a resource" : plan.resourceLabel(resource),
    notes: [`Look-ahead ${dates}`, plan.name],
    range: [range[0], Math.max(range[1], range[0] + 1)],
    table: 510,
    isHandout: true,
    scene: {
      listed: listingOf(plan, tasks, false),
      folded: new Set(),
      baseline: null,
      showsLinks: false,
    },
  }));
}

/** From today, or from the plan's start if it is not under way. */
function usualStart({ clock, finishAt }) {
  if (!clock.dated) return 0;
  const now = new Date();
  const today = new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()))
    .toISOString()
    .slice(0, 10);
  const start = clock.text(0).slice(0, 10);
  return today > start && today <= finishAt ? today : start;
}

function usualEnd(from) {
  if (typeof from === "number") return from + USUAL_DAYS - 1;
  const end = parseDay(from);
  end.setUTCDate(end.getUTCDate() + USUAL_DAYS - 1);
  return end.toISOString().slice(0, 10);
}

function fill({ plan, schedule, filter }) {
  const option = (_, resource) =>
    plan.isBudget(resource)
      ? []
      : html("option", { value: resource }, plan.resourceLabel(resource));
  fields.resource.replaceChildren(fields.resource.options[0], ...plan.resources.flatMap(option));
  fields.resource.value = filter.resource ?? "";
  if (fields.resource.selectedIndex < 0) fields.resource.value = "";
  for (const field of [fields.from, fields.to]) fitTimeField(field, plan);
  const from = filter.from ?? usualStart(schedule);
  fields.from.value = from;
  fields.to.value = filter.to ?? usualEnd(from);
}

function showSheetCount(gantt) {
  const filter = chosenFilter(gantt.plan, fields);
  const work = filter.from <= filter.to ? workOf(gantt, filter) : [];
  const totals = work.map(([, tasks]) => layOut(tasks.length, true).total);
  const long = totals.filter((total) => total > 1).length;
  const sheets = count(
    totals.reduce((sum, total) => sum + total, 0),
    "sheet",
  );
  const more = long ? ` ${count(long, "list")} will not fit on one: fewer days would help.` : "";
  setText(
    byId("look-ahead-count"),
    work.length ? `${sheets}.${more}` : "No work falls in these dates.",
  );
  fields.print.disabled = !work.length;
}

state.watch(
  ({ edits, shown }) => dialog.open && (edits !== askedOf || !shown.schedule) && dialog.close(""),
);

/** Resolves to a function that gives the listings, or to null if none is wanted. */
export async function askForLookAheads(gantt) {
  askedOf = state.edits;
  fill(gantt);
  showSheetCount(gantt);
  dialog.oninput = () => showSheetCount(gantt);
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => (dialog.onclose = resolve));
  const filter = dialog.returnValue && chosenFilter(gantt.plan, fields);
  return filter ? () => listingsOf(gantt, filter) : null;
}
