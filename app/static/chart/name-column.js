// The width of the names, which the edge of their heading changes by dragging or by keys.

import { byId } from "../ui/dom.js";
import { indentOf } from "./task-line.js";

const STORAGE_NAME = "leveller-names-wider";
const KEY_PIXELS = 24;
const LEAST_WIDTH = 120;
// The fold's arrow, and the padding after the name.
const MARGIN_PIXELS = 30;

function longestName({ plan, listed, pane }) {
  const context = document.createElement("canvas").getContext("2d");
  const { fontSize, fontFamily } = getComputedStyle(pane.element);
  const widthOf = (task) => {
    context.font = `${plan.kind(task) === "summary" ? 600 : 400} ${fontSize} ${fontFamily}`;
    return (
      context.measureText(plan.label(task)).width + indentOf(listed.nested ? plan.depth[task] : 0)
    );
  };
  return listed.rows.reduce((most, task) => Math.max(most, widthOf(task)), 0) + MARGIN_PIXELS;
}

export function attachNameColumn(gantt) {
  const [chart, edge] = [byId("chart"), byId("name-edge")];
  const width = () => edge.parentNode.getBoundingClientRect().width;
  const widen = (pixels) => chart.style.setProperty("--wider", `${pixels}px`);

  /** The style sheet has the usual width for each size of window, and leaves room for the bars. */
  function setWidth(wanted) {
    widen(0);
    const wider = Math.round(Math.max(LEAST_WIDTH, wanted) - width());
    widen(wider);
    gantt.redraw();
    try {
      localStorage.setItem(STORAGE_NAME, wider);
    } catch {
      // A browser that blocks storage keeps the width until the page is closed.
    }
  }

  try {
    widen(Number(localStorage.getItem(STORAGE_NAME)) || 0);
  } catch {
    widen(0);
  }
  new ResizeObserver(() => {
    edge.ariaValueNow = Math.round(width());
    edge.ariaValueMax = Math.round(chart.clientWidth);
  }).observe(edge.parentNode);

  let grip = 0;
  edge.addEventListener("pointerdown", (event) => {
    grip = width() - event.clientX;
    edge.setPointerCapture(event.pointerId);
  });
  edge.addEventListener("pointermove", (event) => {
    if (edge.hasPointerCapture(event.pointerId)) setWidth(event.clientX + grip);
  });
  edge.addEventListener("dblclick", () => setWidth(longestName(gantt)));
  edge.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -KEY_PIXELS, ArrowRight: KEY_PIXELS }[event.key];
    if (!step && event.key !== "Enter") return;
    event.preventDefault();
    setWidth(step ? width() + step : longestName(gantt));
  });
}
