// The selected task in words: when it runs, what it holds, and why it starts no sooner.

import { modeLabel, peopleInWords } from "../plan/choices.js";
import { byId, html } from "../ui/dom.js";
import { ELAPSED } from "../time/lengths.js";
import { moment, number } from "../ui/words.js";

const LINK_WORDS = {
  FS: ["Waits for ", " to finish"],
  SS: ["Waits for ", " to start"],
  FF: ["Cannot finish until ", " finishes"],
  SF: ["Cannot finish until ", " starts"],
};

/** What was chosen, or before there is a schedule, what is still to choose. */
function choices(plan, task) {
  const chosen = plan.tasks[task];
  const { modes, mode, needs, assigned } = chosen;
  const teams = new Map(Object.entries(assigned ?? {}));
  const offered = modes?.map(({ id, name }) => name || id).join(" or ");
  return [
    mode == null ? offered : `mode ${modeLabel(chosen)}`,
    ...[...teams].map(([skill, ids]) => ids.length && `${skill}: ${peopleInWords(plan, ids)}`),
    ...Object.entries(needs ?? {})
      .filter(([skill, units]) => units > 0 && !teams.has(skill))
      .map(([skill, units]) => `needs ${skill}\u00a0×\u00a0${number(units)}`),
  ];
}

/** What it holds besides its people, and what it spends. */
function uses(plan, task) {
  const people = Object.values(plan.tasks[task].assigned ?? {}).flat();
  return plan.demands(task).flatMap(([resource, amount]) => {
    const name = plan.resourceLabel(resource);
    if (plan.isBudget(resource)) return `spends ${number(amount)} of ${name}`;
    const rest = amount - people.filter((id) => id === plan.resources[resource].id).length;
    return rest > 0 ? `${name}\u00a0×\u00a0${number(rest)}` : [];
  });
}

function facts(plan, schedule, task) {
  const times = schedule?.times[task];
  const { duration } = plan.tasks[task];
  const [start, finish] = times
    ? [times.start_at ?? times.start, times.finish_at ?? times.finish]
    : [];
  const calendars = plan.calendarIds(task);
  const named = calendars.filter((id) => id !== ELAPSED).map((id) => plan.calendarLabel(id));
  return [
    plan.parent[task] >= 0 && `in ${plan.label(plan.parent[task])}`,
    plan.kind(task) === "milestone" && "milestone",
    times &&
      (times.start === times.finish ? moment(finish) : `${moment(start)} to ${moment(finish)}`),
    duration > 0 && plan.lengths.inWords(duration, calendars),
    named.length > 0 && `calendar${named.length > 1 ? "s" : ""} ${named.join(", ")}`,
    ...choices(plan, task),
    uses(plan, task).join(", "),
  ].filter(Boolean);
}

/** The link from `cause` into the task, or into a summary that holds it. */
function linkFrom(plan, schedule, cause, task) {
  const end = (index, letter) => schedule.times[index][letter === "F" ? "finish" : "start"];
  const room = ({ type, lag }) => end(task, type[1]) - end(cause, type[0]) - lag;
  for (let to = task; to >= 0; to = plan.parent[to]) {
    const links = plan.incoming[to].filter((link) => link.from === cause);
    if (links.length) return links.sort((a, b) => room(a) - room(b))[0];
  }
  return null;
}

function whyItWaits(plan, schedule, task, goTo) {
  const { waits_for: reason, start } = schedule.times[task];
  if (plan.kind(task) === "summary") return ["It spans its tasks."];
  if (!reason && start === 0) return ["Starts with the project."];
  if (!reason && schedule.calendarOf(task).worked(schedule.moments(task)[0]) === 0)
    return ["Starts as soon as its calendar works."];
  if (!reason) return ["Nothing holds it back."];
  if (reason.kind === "pin") return ["Pinned to its start."];
  if (reason.kind === "late") return ["Starts as late as possible."];
  if (reason.kind === "planned") return ["Stays where it was planned."];
  if (reason.kind === "release") return ["Waits for its earliest allowed start."];

  const cause = schedule.awaited(task);
  const named = () =>
    html("button", { type: "button", class: "quiet", click: () => goTo(cause) }, plan.label(cause));
  if (reason.kind === "resource") {
    const resource = html("bdi", {}, plan.resourceLabel(plan.resourceIndex.get(reason.resource)));
    if (cause === undefined) return ["Waits for more of ", resource, " to become available."];
    return ["Waits for ", resource, ", busy with ", named(), "."];
  }
  const link = linkFrom(plan, schedule, cause, task);
  if (!link) return ["Waits for ", named(), "."];
  const [before, after] = LINK_WORDS[link.type];
  const lag = link.lag
    ? `, ${link.lag > 0 ? "plus" : "less"} ${plan.lengths.inWords(Math.abs(link.lag), link.calendars)}`
    : "";
  return [before, named(), `${after}${lag}.`];
}

function leeway(plan, schedule, task) {
  const { slack } = schedule.times[task];
  if (schedule.chain.has(task)) return " On the critical chain.";
  if (plan.tasks[task].fixed_start != null) return "";
  if (!slack) return " No slack.";
  // A summary has the slack of one of its tasks, in that task's working time.
  let owner = task;
  while (plan.kind(owner) === "summary")
    owner = plan.children[owner].find((child) => schedule.times[child].slack === slack);
  return ` Can slip ${plan.lengths.inWords(slack, plan.calendarIds(owner))}.`;
}

function deadline(plan, schedule, task) {
  const given = plan.tasks[task].deadline;
  const dated = typeof given === "number" ? schedule.clock.text(given, { finish: true }) : given;
  const due = given == null ? "" : ` Deadline: ${moment(dated)}.`;
  if (!schedule.isLate(task)) return [due];
  const violation = schedule.violations.get(task);
  const words =
    violation.kind === "deadline"
      ? `Late by ${schedule.delay(violation)}.`
      : schedule.inWords(violation);
  return [due, " ", html("span", { class: "late" }, words)];
}

function shift(schedule, baseline, task) {
  const { start } = schedule.times[task];
  const difference = schedule.timeline.difference(baseline?.startOf(task) ?? start, start);
  return difference ? ` Starts ${difference} than its old bar.` : "";
}

export function showDetails({ plan, schedule, baseline, selected: task }, goTo) {
  const lines = [];
  if (task >= 0) {
    const { id, name } = plan.tasks[task];
    const all = [...(name && name !== id ? [`id ${id}`] : []), ...facts(plan, schedule, task)];
    const title = html("strong", {}, html("bdi", {}, plan.label(task)));
    lines.push(html("p", {}, title, html("span", { class: "hint" }, ["", ...all].join(" · "))));
  }
  if (task >= 0 && schedule) {
    const why = whyItWaits(plan, schedule, task, goTo);
    const more = [leeway(plan, schedule, task), shift(schedule, baseline, task)];
    lines.push(html("p", {}, ...why, ...more, ...deadline(plan, schedule, task)));
  }
  // A screen reader would repeat unchanged words at every new schedule.
  const details = byId("task-details");
  const words = lines.map((line) => line.textContent).join("");
  if (words !== details.textContent) details.replaceChildren(...lines);
}
