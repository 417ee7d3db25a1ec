// The run on show: its title, the job's state, the figures, the notices and the chart.

import { showAnswer } from "../answers/answer.js";
import { Gantt } from "../chart/gantt.js";
import { attachGestures } from "../chart/gestures.js";
import { attachPinning } from "../chart/pinning.js";
import { byId, setText } from "../ui/dom.js";
import { endInWords, guessedInWords, proof, showFigures } from "./figures.js";
import { announce, showList } from "../ui/notices.js";
import { attachPrinting } from "../output/print.js";
import { inPageWords } from "../setup/reading-options.js";
import { showTimeUsed } from "./time-used.js";
import { count } from "../ui/words.js";

const STATES = {
  queued: "Waiting",
  running: "Solving",
  succeeded: "Solved",
  failed: "Failed",
  cancelled: "Stopped",
};
const WAITING = {
  queued: "Waiting for a free worker. A server's first start takes a minute or two.",
  running: "Looking for a first schedule…",
  failed: "The job failed before it had a schedule.",
  cancelled: "The job was stopped before it had a schedule.",
};
// What is proven stands beside the date, with what it rests on.
const ENDINGS = {
  time_limit: "time limit reached",
  max_schedules: "schedule limit reached",
  stall_limit: "no longer improving",
};

const gantt = new Gantt();
attachGestures(gantt);
attachPinning(gantt);
attachPrinting(gantt);

for (const [id, baseline] of [
  ["since-file", "file"],
  ["since-last", "last"],
]) {
  byId(id)
    .querySelector(".moved")
    .addEventListener("click", () => gantt.listMoved(baseline));
  byId(id)
    .querySelector(".overloads")
    .addEventListener("click", () => byId("overloads").toggleAttribute("open"));
}

function effortOf({ schedules, elapsed }) {
  const seconds = `${elapsed.toFixed(elapsed < 1 ? 2 : 1)} s`;
  return schedules ? `${count(schedules, "schedule")} in ${seconds}` : seconds;
}

function factsOf(run) {
  const { plan, job } = run;
  const links = plan.incoming.reduce((sum, incoming) => sum + incoming.length, 0);
  const result = job && run.hasEnded ? job.result : null;
  return [
    count(plan.tasks.length - plan.summariesUpwards.length, "task"),
    count(links, "link"),
    count(plan.resources.length, "resource"),
    result && effortOf(result),
    ENDINGS[result?.stop_reason],
  ].filter(Boolean);
}

function showNotices({ warnings: imported, schedule }) {
  const result = schedule?.result;
  const warnings = [...imported, ...(result?.warnings ?? [])].map(inPageWords);
  showList(byId("warnings"), `${count(warnings.length, "warning")} about this plan`, warnings);
  const broken = (result?.violations ?? []).map((violation) => schedule.inWords(violation));
  const headline = `This schedule misses ${count(broken.length, "requirement")} of the plan`;
  showList(byId("violations"), headline, broken);
  const { overloads = [], overloads_before: total = 0 } = result?.comparison ?? {};
  const listed = overloads.map((overload) => schedule.overloadInWords(overload));
  showList(byId("overloads"), `${count(total, "overload")} before levelling`, listed, total);
}

function inShort(run) {
  const { plan, job, warnings, schedule } = run;
  if (!job) return `${plan.name} is ready to solve, with ${count(warnings.length, "warning")}.`;
  if (!run.hasEnded || !schedule) return `${STATES[job.status]}.`;
  const { timeline, result, finishAt, guesses } = schedule;
  const end = endInWords(timeline, result.makespan, finishAt);
  return [
    STATES[job.status],
    job.analysis && byId("verdict").textContent.replace(/\.$/, ""),
    `Ends ${finishAt ? "on" : "after"} ${end}${guesses ? `, on ${guessedInWords(guesses)}` : ""}`,
    proof(schedule),
    !result.feasible && "Not every constraint is met",
  ]
    .filter(Boolean)
    .join(". ")
    .concat(".");
}

export function showStatus(status, words) {
  byId("status").dataset.status = status;
  setText(byId("status"), words);
}

/** Without a run, the welcome. `apply` solves with what an analysis has proposed. */
export function showWorkspace(run, apply) {
  byId("welcome").hidden = Boolean(run);
  byId("workspace").hidden = byId("skip").hidden = !run;
  document.title = run ? `${run.plan.name} · Leveller` : "Leveller";
  showTimeUsed(run?.job);
  if (!run) {
    gantt.forget();
    return announce("");
  }

  const { plan, job, schedule } = run;
  const stoppable = job !== null && !run.hasEnded;
  if (!stoppable && document.activeElement === byId("cancel")) byId("tasks").focus();
  setText(byId("title"), plan.name);
  showStatus(job?.status ?? "new", job ? STATES[job.status] : "Not solved yet");
  setText(byId("facts"), factsOf(run).join(" · "));
  byId("cancel").hidden = !stoppable;
  byId("downloads").hidden = byId("print").hidden = byId("figures").hidden = !schedule;
  byId("own-file").hidden = !job?.source_suffix;
  byId("own-file").dataset.suffix = job?.source_suffix ?? "";
  setText(byId("own-file"), `Your own file (${job?.source_suffix})`);
  if (schedule) showFigures(run);
  showNotices(run);
  showAnswer(run, { apply, goTo: (task) => gantt.goTo(task) });
  gantt.show(run, job ? WAITING[job.status] : "Solve to see the schedule here.");
  announce(inShort(run));
}
