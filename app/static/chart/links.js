// The arrows of links that have an end in view, and of the chain's resource hand-overs.

import { svg } from "../ui/dom.js";

const STUB = 7;
// Beyond this, as into the last milestone of a wide plan, more arrows only make a blot.
const MAX_ARROWS_PER_TASK = 40;

function route(x1, y1, x2, y2, type, rowHeight) {
  const out = type[0] === "F" ? 1 : -1;
  const into = type[1] === "S" ? 1 : -1;
  const down = Math.sign(y2 - y1);
  if (type === "FS" && x2 >= x1 - 1) {
    const tip = y2 - down * 6;
    return `M${x1} ${y1}H${x2 + 3}V${tip}m-2.5 ${-3 * down}l2.5 ${3 * down}l2.5 ${-3 * down}`;
  }
  const [leave, arrive] = [x1 + out * STUB, x2 - into * STUB];
  const across =
    out === into
      ? `H${leave}V${y2 - (down * rowHeight) / 2}H${arrive}`
      : `H${out > 0 ? Math.max(leave, arrive) : Math.min(leave, arrive)}`;
  return `M${x1} ${y1}${across}V${y2}H${x2}m${-3 * into} -2.5l${3 * into} 2.5l${-3 * into} 2.5`;
}

export function drawLinks({ plan, schedule, listed, selected }, scale, view) {
  const { rows, rowOf } = listed;
  const paths = { plain: "", chain: "", handover: "", selected: "" };
  const inView = (row) => row >= view.first && row <= view.last;
  const y = (row) => Math.max(-30, Math.min(view.height + 30, view.middle(row)));

  function add(style, { from, to, type }) {
    if (rowOf[from] < 0 || rowOf[to] < 0) return;
    const x1 = scale.ends(schedule, from)[type[0] === "F" ? 1 : 0];
    const x2 = scale.ends(schedule, to)[type[1] === "F" ? 1 : 0];
    paths[style] += route(x1, y(rowOf[from]), x2, y(rowOf[to]), type, view.rowHeight);
  }

  function addLink(link, index) {
    const chain = schedule.chainBefore.get(link.to) === link.from;
    if (index >= MAX_ARROWS_PER_TASK && !chain) return;
    if (link.from === selected || link.to === selected) add("selected", link);
    else add(chain ? "chain" : "plain", link);
  }

  for (let row = view.first; row <= view.last; row++) {
    const task = rows[row];
    plan.incoming[task].forEach(addLink);
    plan.outgoing[task].filter((link) => !inView(rowOf[link.to])).forEach(addLink);
  }
  for (const [to, from] of schedule.handovers) {
    const wanted =
      (inView(rowOf[to]) && inView(rowOf[from])) || to === selected || from === selected;
    if (wanted) add("handover", { from, to, type: "FS" });
  }
  return Object.entries(paths).map(([style, d]) => svg("path", { class: `links ${style}`, d }));
}
