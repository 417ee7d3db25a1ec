// The shapes of the tasks in view: bars, summaries, milestones, pauses, slack and deadlines,
// with the old bars under them and the changes that wait for a solve over them.

import { choiceInWords } from "../plan/choices.js";
import { svg } from "../ui/dom.js";
import { moment } from "../ui/words.js";
import { boxes, timeOff } from "./time-off.js";

const HALF = 5;
// Clear of the arrows that leave a bar and enter it.
const LABEL_GAP = 12;
const LETTER_PIXELS = 6;

function outline(kind, left, right, y) {
  if (kind === "milestone") return `M${left} ${y - 6}l6 6-6 6-6-6z`;
  if (kind === "summary") {
    const tip = Math.min(5, (right - left) / 2);
    return `M${left} ${y - 4}H${right}v8l${-tip}-4H${left + tip}L${left} ${y + 4}z`;
  }
  return `M${left} ${y - HALF}H${right}v${2 * HALF}H${left}z`;
}

function drawTask(schedule, task, scale, y) {
  const { plan, clock } = schedule;
  const times = schedule.times[task];
  const kind = plan.kind(task);
  const [left, end] = scale.ends(schedule, task);
  const right = Math.max(end, left + 1.5);
  const late = schedule.isLate(task) ? " late" : "";
  const shapes = [];
  if (kind !== "summary" && times.slack > 0) {
    const width = Math.max(0, scale.place(schedule.latestFinish(task)) - right);
    shapes.push(svg("rect", { class: "slack", x: right, y: y + 2, width, height: 3 }));
  }
  const chain = schedule.chain.has(task) ? " chain" : "";
  const pinned = plan.tasks[task].fixed_start != null ? " pinned" : "";
  shapes.push(
    svg("path", {
      class: `bar ${kind}${chain}${pinned}${late}`,
      d: outline(kind, left, right, y),
      "data-task": task,
    }),
  );
  if (kind === "work") {
    const pauses = timeOff(schedule.calendarOf(task), scale)
      .map(([from, to]) => [Math.max(from, left), Math.min(to, end)])
      .filter(([from, to]) => from < to);
    const d = boxes(pauses, y - HALF, 2 * HALF);
    if (d) shapes.push(svg("path", { class: "pause", d, "data-task": task }));
  }
  const deadline = schedule.timeline.deadlines[task];
  if (deadline !== null) {
    const x = scale.place(clock.position(clock.finishMoment(Math.max(0, deadline))));
    const d = `M${x - 5} ${y - 10}h10l-5 7z`;
    shapes.push(svg("path", { class: `deadline${late}`, d }));
  }
  return shapes;
}

function drawOld({ plan, schedule, baseline }, task, scale, y) {
  const span = baseline?.spans[task];
  if (!span) return [];
  const isPoint = plan.kind(task) === "milestone";
  if (isPoint && !baseline.hasMoved(schedule, task)) return [];
  const [left, right] = schedule.positionsOf(span).map((position) => scale.place(position));
  const d = isPoint
    ? `M${right} ${y + 2}l4 4-4 4-4-4z`
    : boxes([[left, Math.max(right, left + 1.5)]], y + HALF + 1, 3);
  return [svg("path", { class: "old", d, "data-task": task })];
}

/** The mode and the people: after the bar, or before it, or for lack of room one on each side. */
function drawChoice({ plan, schedule, pending }, task, scale, y) {
  if (!plan.hasChoices || pending?.(task)) return [];
  const parts = choiceInWords(plan, task);
  const [left, right] = scale.ends(schedule, task);
  if (!parts.length || right < 0 || left > scale.width) return [];
  const before = { room: left, place: { x: left - LABEL_GAP, "text-anchor": "end" } };
  const after = { room: scale.width - right, place: { x: right + LABEL_GAP } };
  const label = (words, { place }) =>
    svg("text", { class: "choice", y: y + 2, "data-task": task, ...place }, words);
  const words = parts.join(" · ");
  const side = [after, before].find(({ room }) => room > words.length * LETTER_PIXELS + LABEL_GAP);
  if (side) return [label(words, side)];
  const roomiestFirst = [after, before].sort((a, b) => b.room - a.room);
  return parts.toReversed().map((part, index) => label(part, roomiestFirst[index]));
}

/** An outline where a task is dragged, pinned or lengthened to, with its start beside it. */
function drawPending({ plan, schedule, pending }, task, scale, y) {
  const span = pending?.(task);
  if (!span) return [];
  const [left, end] = schedule.positionsOf(span).map((position) => scale.place(position));
  const right = Math.max(end, left + 1.5);
  const d = outline(plan.kind(task), left, right, y);
  const shape = svg("path", { class: "pending", d, "data-task": task });
  if (span[0] === schedule.times[task].start) return [shape];
  const place =
    left > scale.width - right ? { x: left - 9, "text-anchor": "end" } : { x: right + 9 };
  const label = moment(schedule.startText(task, span[0]));
  return [shape, svg("text", { class: "pending-start", y: y + 4, ...place }, label)];
}

export function drawBars(scene, scale, view) {
  const { schedule, listed } = scene;
  const shapes = [];
  for (let row = view.first; row <= view.last; row++) {
    const [task, y] = [listed.rows[row], view.middle(row)];
    shapes.push(
      ...drawChoice(scene, task, scale, y),
      ...drawOld(scene, task, scale, y),
      ...drawTask(schedule, task, scale, y),
      ...drawPending(scene, task, scale, y),
    );
  }
  const end = scale.place(schedule.end);
  return [svg("path", { class: "end-line", d: `M${end} 0V${view.height}` }), ...shapes];
}
