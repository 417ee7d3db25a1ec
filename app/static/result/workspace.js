// The plan on show: its name and version, its job's state, the figures and the notices.

import { versionName } from "../state/labels.js";
import { byId, setText } from "../ui/dom.js";
import { announce, showList } from "../ui/notices.js";
import { count } from "../ui/words.js";
import { endingInWords } from "./ending.js";
import { endInWords, guessedInWords, proof, showFigures } from "./figures.js";
import { showTimeUsed } from "./time-used.js";
import { showTrace } from "./trace-chart.js";
import { warningsOf } from "./warnings.js";

const STATES = {
  queued: "Waiting",
  running: "Solving",
  succeeded: "Solved",
  failed: "Failed",
  cancelled: "Stopped",
};
let drawn = {};

function effortOf({ schedules, elapsed }) {
  const seconds = `${elapsed.toFixed(elapsed < 1 ? 2 : 1)} s`;
  return schedules ? `${count(schedules, "schedule")} in ${seconds}` : seconds;
}

function factsOf(run) {
  const { plan, job } = run;
  const links = plan.incoming.reduce((sum, incoming) => sum + incoming.length, 0);
  const result = run.hasEnded ? job.result : null;
  return [
    count(plan.tasks.length - plan.summariesUpwards.length, "task"),
    count(links, "link"),
    count(plan.resources.length, "resource"),
    result && effortOf(result),
    result && endingInWords(job),
  ].filter(Boolean);
}

function showNotices(run) {
  const { schedule } = run;
  const result = schedule?.result;
  const warnings = warningsOf(run);
  showList(byId("warnings"), `${count(warnings.length, "warning")} about this plan`, warnings);
  const broken = (result?.violations ?? []).map((violation) => schedule.inWords(violation));
  const headline = `This schedule misses ${count(broken.length, "requirement")} of the plan`;
  showList(byId("violations"), headline, broken);
  const { overloads = [], overloads_before: total = 0 } = result?.comparison ?? {};
  const listed = overloads.map((overload) => schedule.overloadInWords(overload));
  showList(byId("overloads"), `${count(total, "overload")} before levelling`, listed, total);
}

function inShort(run) {
  const { plan, job, schedule } = run;
  if (!job)
    return `${plan.name} is ready to solve, with ${count(warningsOf(run).length, "warning")}.`;
  if (!run.hasEnded || !schedule) return `${STATES[job.status]}.`;
  const { timeline, result, finishAt, guesses } = schedule;
  const end = endInWords(timeline, result.makespan, finishAt);
  return [
    STATES[job.status],
    `Ends ${finishAt ? "on" : "after"} ${end}${guesses ? `, on ${guessedInWords(guesses)}` : ""}`,
    proof(schedule),
    !result.feasible && "Not every constraint is met",
  ]
    .filter(Boolean)
    .join(". ")
    .concat(".");
}

function showStatus({ version, shown, question }) {
  const { job, isLost } = version;
  const words = job ? STATES[job.status] : "Not solved yet";
  byId("status").dataset.status = isLost ? "lost" : (job?.status ?? "new");
  setText(byId("status"), isLost ? "No contact with the server. Trying again…" : words);
  if (!version.isUnderWay && document.activeElement === byId("cancel")) byId("tasks").focus();
  byId("cancel").hidden = !version.isUnderWay;
  const stopgap = `${versionName(shown.key)} is on show until this one has a schedule`;
  setText(
    byId("facts"),
    shown === version || shown === question ? factsOf(shown).join(" · ") : stopgap,
  );
}

function showTitle({ version, shown, question }) {
  const label = byId("version");
  setText(byId("title"), version.plan.name);
  setText(label, shown === question ? "An answer's schedule, not yet taken" : version.label);
  label.title = label.textContent;
  label.classList.toggle("untaken", shown === question);
}

/** Says each state of the job once, so that it does not talk over an edit. */
function announceOnce(words) {
  if (words !== drawn.words) announce(words);
  drawn.words = words;
}

/** Without a plan, the welcome. */
export function showWorkspace(state) {
  const { version, shown, question, loading } = state;
  byId("welcome").hidden = Boolean(version || loading);
  byId("workspace").hidden = byId("skip").hidden = !version;
  byId("loading").hidden = Boolean(version) || !loading;
  setText(byId("loading"), loading ?? "");
  document.title = version
    ? `${version.plan.name} · ${versionName(version.key)} · Leveller`
    : "Leveller";
  showTimeUsed(version?.job);
  if (!version) return announceOnce(loading ?? "");

  showTitle(state);
  showStatus(state);
  byId("figures").hidden = !shown.schedule;
  showTrace(shown);
  // An edit changes none of these, and on a large plan they take a while.
  if (shown !== drawn.shown || shown.schedule !== drawn.schedule) {
    if (shown.schedule) showFigures(shown);
    showNotices(shown);
  }
  if (version !== drawn.version || question !== drawn.question) {
    // A file's warnings are to be read before it is solved, and then give way to the chart.
    byId("warnings").open = !version.job && !question;
    if (version.job || question) byId("workspace").scrollIntoView({ block: "nearest" });
  }
  drawn = { ...drawn, version, question, shown, schedule: shown.schedule };
  announceOnce(
    question?.hasEnded ? byId("answer").querySelector("summary").textContent : inShort(version),
  );
}
