// The list of plans, each with its versions and questions, newest first.

import { addressOf } from "../state/address.js";
import { countChanges } from "../state/changes.js";
import { isImportKey } from "../state/imports.js";
import { labelOf } from "../state/labels.js";
import { hasChanges, recordKeys, recordOf } from "../state/records.js";
import { state } from "../state/state.js";
import { byId, html, setText } from "../ui/dom.js";
import { briefMoment, count } from "../ui/words.js";
import { JobList } from "./job-list.js";

const when = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
});
const STATES = { queued: "waiting", running: "solving", failed: "failed", cancelled: "stopped" };
const GOALS = { stable: "least delay", priority: "by priority" };

const list = byId("history");
const server = new JobList(draw);
let drawnOrder = null;
let knownJobs = null;

function outcome({ finish_at: date, working_days: days, makespan }) {
  const length = days != null && count(Math.round(days * 100) / 100, "working day");
  return [date && briefMoment(date), length].filter(Boolean).join(" · ") || count(makespan, "unit");
}

function jobEntry({
  id,
  name,
  status,
  created_at: created,
  options,
  result,
  analysis_request: asked,
}) {
  return {
    key: id,
    name: name || "Untitled plan",
    label: labelOf(id, asked),
    // A question's end may rest on additions that the plan does not have.
    outcome: result && !asked ? outcome(result) : "",
    facts: [when.format(new Date(created)), STATES[status], GOALS[options.objective]],
  };
}

/** Those that are open or have changes. Any other is only a copy of its file. */
function importEntries() {
  const isWanted = (key) => isImportKey(key) && (key === state.version?.key || hasChanges(key));
  const records = recordKeys()
    .filter(isWanted)
    .map((key) => ({ key, ...recordOf(key) }));
  return records
    .sort((a, b) => b.at - a.at)
    .map(({ key, name, at }) => ({
      key,
      name,
      label: labelOf(key),
      outcome: "",
      facts: [when.format(at)],
    }));
}

function emptyLink({ key, name }) {
  const facts = html("span", { class: "hint" }, html("mark"), html("span"));
  const lines = [
    html("span", { class: "unseen" }, `${name}, `),
    html("bdi"),
    html("span", { class: "hint" }),
    facts,
  ];
  return html("li", {}, html("a", { href: addressOf(key) }, ...lines));
}

function fillLink(link, entry) {
  const [, label, end, facts] = link.children;
  const waiting = countChanges(recordOf(entry.key).changes ?? []);
  setText(label, entry.label);
  setText(end, entry.outcome);
  setText(facts.firstChild, waiting ? `${count(waiting, "change")} kept` : "");
  setText(facts.lastChild, entry.facts.filter(Boolean).join(" · "));
  link.title = entry.label;
  link.ariaCurrent = [state.version?.key, state.question?.key].includes(entry.key) ? "page" : null;
}

function draw() {
  const plans = [
    ...Map.groupBy([...importEntries(), ...(server.jobs ?? []).map(jobEntry)], ({ name }) => name),
  ];
  const entries = plans.flatMap(([, own]) => own);
  // A link that is drawn again would lose the focus, or a click.
  const order = entries.map(({ key }) => key).join();
  if (order !== drawnOrder) {
    drawnOrder = order;
    const focused = list.contains(document.activeElement) ? document.activeElement.href : null;
    const plan = ([name, own]) => [
      html("h3", { title: name }, html("bdi", {}, name)),
      html("ul", {}, ...own.map(emptyLink)),
    ];
    list.replaceChildren(...plans.flatMap(plan));
    [...list.querySelectorAll("a")].find((link) => link.href === focused)?.focus();
  }
  for (const [place, link] of list.querySelectorAll("a").entries()) fillLink(link, entries[place]);
  byId("older").hidden = !server.hasOlder;
  setText(
    byId("history-note"),
    server.problem || (server.jobs && !entries.length ? "None yet." : ""),
  );
}

export function showHistory({ version, question, isStarting }) {
  const jobs = [
    version?.key,
    version?.job?.status,
    question?.key,
    question?.job.status,
    isStarting,
  ].join();
  if (jobs !== knownJobs) server.load({ quiet: knownJobs !== null });
  knownJobs = jobs;
  draw();
}

export function attachHistory() {
  byId("older").addEventListener("click", async () => {
    const known = new Set([...list.querySelectorAll("a")].map((link) => link.href));
    await server.loadOlder();
    [...list.querySelectorAll("a")].find((link) => !known.has(link.href))?.focus();
  });
}
