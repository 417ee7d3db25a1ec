// "Can we make this date?": the cheapest additions that do, or the chain that forbids it.

import { durationRange } from "../plan/choices.js";
import { html } from "../ui/dom.js";
import { endInWords } from "../result/figures.js";
import { number } from "../ui/words.js";
import { barTable } from "./bar-table.js";

const isCapped = (plan) => plan.resources.some((resource) => resource.max_added != null);

function additions({ plan, job, added }) {
  const rises = [...added].map(([id, rise]) => {
    const resource = plan.resourceIndex.get(id);
    const { capacity, availability = [] } = plan.resources[resource];
    const now = capacity || availability.reduce((most, each) => Math.max(most, each.capacity), 0);
    const like = plan.resources[resource].skills?.length ? "like " : "";
    const what = plan.isBudget(resource) ? "in " : like;
    return { name: plan.resourceLabel(resource), now, rise, what, resource };
  });
  const table = barTable(
    [
      { text: "Resource" },
      { text: "Now", key: "solid" },
      { text: "Add", key: "pale" },
      { text: "Then" },
    ],
    rises.map(({ name, now, rise, resource }) => ({
      name,
      // On one scale with money, people would have no bar at all.
      amounts: plan.isBudget(resource) ? [0] : [now, now + rise],
      cells: [number(now), `+${number(rise)}`, number(now + rise)],
    })),
  );
  const { cost, proven } = job.analysis;
  const priced = plan.resources.some(({ unit_cost: price = 1 }) => price !== 1);
  const list = rises.map(({ name, rise, what }) => `${number(rise)} more ${what}${name}`);
  const what = list.length > 3 ? `more of ${list.length} resources` : list.join(", ");
  const least = priced ? "cheapest" : "fewest additions";
  const certainty = proven ? `proven ${least}` : `the ${least} found, not proven`;
  return {
    verdict: `Yes, with ${what}${priced ? `, at a cost of ${number(cost)}` : ""} (${certainty}).`,
    parts: [table],
  };
}

/** The date that was asked for, against the soonest possible and the plan as it is. */
function datesChart({ plan, timeline, schedule, job }) {
  const {
    finish_by: wanted,
    earliest_makespan: soonest,
    earliest_finish_at: soonestAt,
  } = job.analysis;
  const asked = job.analysis_request.finish_by;
  const row = (name, makespan, date) => ({
    name,
    amounts: [timeline.workedUntil(makespan)],
    cells: [endInWords(timeline, makespan, date), date ? timeline.lengthUntil(makespan) : ""],
  });
  return barTable(
    [{ text: "" }, { text: "Ends" }, { text: "" }],
    [
      row("Your date", wanted, typeof asked === "string" ? asked : null),
      row(isCapped(plan) ? "With all that may be added" : "With no limits", soonest, soonestAt),
      row("As it is", job.result.makespan, schedule.finishAt),
    ],
  );
}

function chainOf({ plan, job }, goTo) {
  const link = (id) => {
    const task = plan.taskIndex.get(id);
    const { fixed_start: pin, release, mode, modes } = plan.project.tasks[task];
    // With no limits, a task is free to take its quickest mode.
    const [duration] = durationRange(modes?.length && mode == null ? { modes } : plan.tasks[task]);
    const notes = [
      duration > 0 && plan.lengths.brief(duration, plan.calendarIds(task)),
      pin != null ? "pinned" : release != null && "has an earliest start",
    ].filter(Boolean);
    const button = { type: "button", class: "quiet", click: () => goTo(task) };
    const note = notes.length ? ` (${notes.join(", ")})` : null;
    return html("li", {}, html("button", button, plan.label(task)), note);
  };
  return [
    html(
      "p",
      {},
      "Each of these waits for the one before. Shorten one, or loosen a link or a date:",
    ),
    html("ol", { class: "forbidding" }, ...job.analysis.chain.map(link)),
  ];
}

export function staffingAnswer(run, { goTo }) {
  const { reachable, proven, chain, causes = [], ...earliest } = run.job.analysis;
  if (run.added.size) return additions(run);
  const parts = [...causes.map((cause) => html("p", { class: "cause" }, cause)), datesChart(run)];
  if (reachable) return { verdict: "Yes, with what you have.", parts };
  if (!proven) {
    const verdict = "No way was found, though none is ruled out. A longer time limit may find one.";
    return { verdict: run.hasEnded ? verdict : "No way has been found yet.", parts };
  }
  const [no, atBest] = isCapped(run.plan)
    ? ["No, not with what may be added (proven).", "With all of that"]
    : ["No, whatever you add (proven).", "With no limits at all"];
  if (!chain.length) return { verdict: no, parts };
  const soonest = endInWords(run.timeline, earliest.earliest_makespan, earliest.earliest_finish_at);
  return {
    verdict: `${no} ${atBest}, the soonest is ${soonest}.`,
    parts: [...parts, ...chainOf(run, goTo)],
  };
}
