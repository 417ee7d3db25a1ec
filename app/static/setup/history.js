// The list of past jobs.

import { questionOf } from "../answers/answer.js";
import { requestJson } from "../server/api.js";
import { byId, html } from "../ui/dom.js";
import { briefMoment, count } from "../ui/words.js";

const PAGE_SIZE = 8;
const when = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
});
const STATES = { queued: "waiting", running: "solving", failed: "failed", cancelled: "stopped" };
const GOALS = { stable: "least delay", priority: "by priority" };
let cursor = null;
let latestRequest = 0;

export const jobAddress = (id) => `?${new URLSearchParams({ job: id })}`;
export const jobInAddress = (search = location.search) => new URLSearchParams(search).get("job");

function outcome({ finish_at: date, working_days: days, makespan }) {
  const length = days != null && count(Math.round(days * 100) / 100, "working day");
  return [date && briefMoment(date), length].filter(Boolean).join(" · ") || count(makespan, "unit");
}

function entry({
  id,
  name,
  status,
  created_at: created,
  options,
  result,
  analysis_request: asked,
}) {
  const facts = [
    when.format(new Date(created)),
    STATES[status],
    asked ? questionOf(asked) : GOALS[options.objective],
  ];
  const lines = [
    html("bdi", {}, name || "Untitled plan"),
    result && html("span", { class: "hint" }, outcome(result)),
    html("span", { class: "hint" }, facts.filter(Boolean).join(" · ")),
  ];
  return html("li", {}, html("a", { href: jobAddress(id) }, ...lines));
}

export function markOpenJob() {
  for (const link of byId("history").querySelectorAll("a")) {
    link.ariaCurrent = jobInAddress(link.search) === jobInAddress() ? "page" : null;
  }
}

export async function loadHistory({ older = false } = {}) {
  const list = byId("history");
  const request = ++latestRequest;
  const query = new URLSearchParams({ limit: PAGE_SIZE, ...(older && { cursor }) });
  try {
    const page = await requestJson(`jobs?${query}`);
    if (request !== latestRequest) return;
    const focused = list.contains(document.activeElement) ? document.activeElement.href : null;
    const entries = page.jobs.map(entry);
    if (older) list.append(...entries);
    else list.replaceChildren(...entries);
    if (older) entries[0]?.firstChild.focus();
    else [...list.querySelectorAll("a")].find((link) => link.href === focused)?.focus();
    cursor = page.next_cursor;
    byId("older").hidden = !cursor;
    byId("history-note").textContent = list.children.length ? "" : "None yet.";
    markOpenJob();
  } catch (error) {
    if (request === latestRequest) byId("history-note").textContent = error.message;
  }
}
