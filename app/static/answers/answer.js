// The answer of an analysis, above the chart.

import { byId, setText } from "../ui/dom.js";
import { guessedInWords } from "../result/figures.js";
import { moment } from "../ui/words.js";
import { bottlenecksAnswer } from "./bottlenecks.js";
import { staffingAnswer } from "./staffing.js";

const ANSWERS = { bottlenecks: bottlenecksAnswer, staffing: staffingAnswer };
let drawn = null;

export const questionOf = ({ kind, finish_by: date }) =>
  kind === "staffing" ? `Can we make ${moment(date)}?` : "What should I add?";

function answerOf(run, actions) {
  const { analysis } = run.job;
  if (!analysis || !run.schedule)
    return { verdict: run.hasEnded && !analysis ? "No answer." : "Working it out…", parts: [] };
  const { verdict, parts } = ANSWERS[analysis.kind](run, actions);
  const { guesses } = run.schedule;
  const notes = [
    verdict,
    guesses && `This rests on ${guessedInWords(guesses)}.`,
    !run.hasEnded && "Still working…",
  ];
  return { verdict: notes.filter(Boolean).join(" "), parts };
}

/** `actions` has `apply(added, starts)` and `goTo(task)`. */
export function showAnswer(run, actions) {
  const request = run.job?.analysis_request;
  const box = byId("answer");
  box.hidden = !request;
  if (!request) return;
  if (run !== drawn?.run) box.open = true;
  const { verdict, parts } = answerOf(run, actions);
  setText(byId("question"), questionOf(request));
  setText(byId("verdict"), verdict);
  // A button that is drawn again would lose the focus, or a click.
  const figures = JSON.stringify([run.job.analysis, run.schedule?.result.makespan]);
  if (run !== drawn?.run || figures !== drawn.figures)
    byId("answer-parts").replaceChildren(...parts);
  drawn = { run, figures };
}
