// The makespan and its lower bound closing in on each other as the search goes on.

import { byId, oncePerFrame, svg } from "../ui/dom.js";
import { number } from "../ui/words.js";

const [TOP, BOTTOM] = [6, 18];
let shown = null;

function draw() {
  const chart = byId("trace");
  const { width, height } = chart.getBoundingClientRect();
  if (!shown?.trace.length || !width) {
    chart.ariaLabel = "The search's progress";
    return chart.replaceChildren();
  }
  const { timeline, trace, tracedResult } = shown;
  const { lengths } = timeline.plan;
  const points = trace.map((point) => ({
    elapsed: point.elapsed,
    makespan: timeline.workedUntil(point.makespan),
    lower_bound: timeline.workedUntil(point.lower_bound),
  }));
  const last = points.at(-1);
  const end = Math.max(tracedResult.elapsed, last.elapsed, 0.001);
  const high = points.reduce((most, point) => Math.max(most, point.makespan), 0);
  const low = Math.min(...[points[0], last].map((point) => point.lower_bound));
  const [highLabel, lowLabel] = [high, low].map((units) => lengths.brief(units));
  const left = 8 + 7 * Math.max(highLabel.length, lowLabel.length);
  const x = (seconds) => left + ((width - left - 2) * seconds) / end;
  const y = (units) =>
    TOP + (height - TOP - BOTTOM) * (high > low ? (high - units) / (high - low) : 0.5);
  const corners = (field) =>
    points.flatMap((point, index) => [
      `${x(index ? point.elapsed : 0)},${y(point[field])}`,
      `${x(points[index + 1]?.elapsed ?? end)},${y(point[field])}`,
    ]);
  const [best, bound] = [corners("makespan"), corners("lower_bound")];
  const label = (text, at, baseline, anchor = "end") =>
    svg("text", { x: at, y: baseline, "text-anchor": anchor }, text);
  const seconds = `${number(Number(end.toPrecision(2)))} s`;

  chart.ariaLabel =
    `In ${seconds} the makespan went from ${lengths.inWords(points[0].makespan)} ` +
    `to ${lengths.inWords(last.makespan)}, against a lower bound of ${lengths.inWords(last.lower_bound)}.`;
  chart.replaceChildren(
    svg("polygon", { class: "gap", points: [...best, ...bound.toReversed()].join(" ") }),
    svg("polyline", { class: "best", points: best.join(" ") }),
    svg("polyline", { class: "bound", points: bound.join(" ") }),
    label(highLabel, left - 6, y(high) + 4),
    high > low ? label(lowLabel, left - 6, y(low) + 4) : "",
    label("Length and bound", left, height - 3, "start"),
    label(seconds, width - 2, height - 3),
  );
}

const redraw = oncePerFrame(draw);
new ResizeObserver(redraw).observe(byId("trace"));

export function showTrace(run) {
  shown = run;
  redraw();
}
