// The answer to a question. It stands beside the plan, which stays as it is until it is taken.

import { asStart } from "../plan/choices.js";
import { endInWords, guessedInWords } from "../result/figures.js";
import { searchWarnings } from "../result/warnings.js";
import { changesBetween, changesInWords } from "../state/changes.js";
import { questionInWords } from "../state/labels.js";
import { byId, html, setText } from "../ui/dom.js";
import { count } from "../ui/words.js";
import { bottlenecksAnswer } from "./bottlenecks.js";
import { staffingAnswer } from "./staffing.js";

const ANSWERS = { bottlenecks: bottlenecksAnswer, staffing: staffingAnswer };
let drawn = {};

function answerOf(run, actions) {
  const { analysis, status } = run.job;
  if (!analysis || !run.schedule) {
    const working = status === "queued" ? "Waiting for a free worker…" : "Working it out…";
    return { verdict: run.hasEnded && !analysis ? "No answer." : working, parts: [] };
  }
  const { verdict, parts } = ANSWERS[analysis.kind](run, actions);
  const { guesses } = run.schedule;
  const notes = [
    verdict,
    guesses && `This rests on ${guessedInWords(guesses)}.`,
    !run.hasEnded && "Still working…",
  ];
  const warnings = searchWarnings(run).map((warning) => html("p", { class: "warning" }, warning));
  return { verdict: notes.filter(Boolean).join(" "), parts: [...warnings, ...parts] };
}

/** How the answer's plan and schedule stand to those on show. */
function standing({ question, version, waiting }, since) {
  if (question.isLost) return "No contact with the server. Trying again…";
  if (since.length) return `Changed since this was asked: ${changesInWords(question, since)}.`;
  if (!question.schedule) return "";
  const { timeline, result, finishAt } = question.schedule;
  const own = version.schedule?.result.makespan;
  const difference = own !== undefined && timeline.difference(own, result.makespan);
  const missed = result.violations.length;
  const clauses = [
    `${waiting.length ? "With the changes that wait, its" : "Its"} schedule ends ${finishAt ? "" : "after "}${endInWords(timeline, result.makespan, finishAt)}`,
    difference && `${difference} than yours`,
    missed > 0 && `and misses ${count(missed, "requirement")}`,
  ];
  return `${clauses.filter(Boolean).join(", ")}.`;
}

function showControls(state, { apply, ask }) {
  const { question, version, edits, shown } = state;
  const { schedule, added, job } = question;
  const since = changesBetween(question.plan.project, edits);
  setText(byId("answer-standing"), standing(state, since));
  byId("answer-standing").classList.toggle("outdated", since.length > 0);
  byId("answer-again").hidden = !since.length;
  byId("answer-again").onclick = () => ask(job.analysis_request);
  if (question.hasEnded && document.activeElement === byId("answer-stop"))
    byId("answer-close").focus();
  byId("answer-stop").hidden = question.hasEnded;
  byId("answer-show").hidden = !schedule || !version.job;
  setText(byId("answer-show"), shown === question ? "Back to your schedule" : "Show its schedule");
  const isNews = added.size > 0 || schedule?.result.makespan !== version.schedule?.result.makespan;
  byId("answer-take").hidden = !schedule || !isNews;
  setText(byId("answer-take"), added.size ? "Add these" : "Use its schedule");
  byId("answer-take").onclick = () => apply(added, job.result.tasks.map(asStart));
}

/** `actions` has `apply(added, starts)`, `ask(analysis)` and `goTo(task)`. */
export function showAnswer(state, actions) {
  const { question } = state;
  const box = byId("answer");
  box.hidden = !question;
  if (!question) return;
  if (question !== drawn.question) box.open = true;
  box.ariaBusy = !question.hasEnded;
  const { verdict, parts } = answerOf(question, actions);
  setText(byId("question"), questionInWords(question.job.analysis_request));
  setText(byId("verdict"), verdict);
  // A button that is drawn again would lose the focus, or a click.
  const { makespan, warnings } = question.schedule?.result ?? {};
  const figures = JSON.stringify([question.job.analysis, makespan, warnings]);
  if (question !== drawn.question || figures !== drawn.figures)
    byId("answer-parts").replaceChildren(...parts);
  drawn = { question, figures };
  showControls(state, actions);
}
