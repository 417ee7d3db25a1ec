// What keys, clicks and the toolbar do to the chart.

import { byId } from "../ui/dom.js";
import { nudge, togglePin } from "./pinning.js";

const ZOOM_STEP = 1.6;
const PAN_PIXELS = 120;

function keyActions(gantt, shift) {
  const { plan, selected, selectedRow: row } = gantt;
  const { rows, nested } = gantt.listed;
  const moveTo = (target) => gantt.select(rows[Math.max(0, Math.min(rows.length - 1, target))]);
  const pan = (pixels) => gantt.pane.element.scrollBy(pixels, 0);
  const inOutline = row >= 0 && nested && !shift;
  const summary = inOutline && plan.kind(selected) === "summary";
  const open = summary && !gantt.folded.has(selected);
  return {
    ArrowDown: () => moveTo(row + 1),
    ArrowUp: () => moveTo(row - 1),
    PageDown: () => moveTo(row + gantt.rowsPerPage),
    PageUp: () => moveTo(row - gantt.rowsPerPage),
    Home: () => moveTo(0),
    End: () => moveTo(rows.length),
    ArrowLeft() {
      if (!inOutline) pan(-PAN_PIXELS);
      else if (open) gantt.fold(selected, true);
      else if (plan.parent[selected] >= 0) gantt.select(plan.parent[selected]);
    },
    ArrowRight() {
      if (!summary) pan(PAN_PIXELS);
      else if (open) moveTo(row + 1);
      else gantt.fold(selected, false);
    },
    Enter() {
      const cause = row >= 0 ? gantt.schedule?.awaited(selected) : undefined;
      if (cause !== undefined) gantt.goTo(cause);
    },
    e: () => gantt.editor.focus(),
    p: () => togglePin(gantt, selected),
    ",": () => nudge(gantt, selected, -1),
    ".": () => nudge(gantt, selected, 1),
    Escape: () => gantt.select(null),
    "+": () => gantt.zoomBy(ZOOM_STEP),
    "=": () => gantt.zoomBy(ZOOM_STEP),
    "-": () => gantt.zoomBy(1 / ZOOM_STEP),
    0: () => gantt.zoomBy(0),
  };
}

export function attachGestures(gantt) {
  const { element, list, drawing } = gantt.pane;

  element.addEventListener("keydown", (event) => {
    if (event.target !== element || event.ctrlKey || event.metaKey || event.altKey) return;
    const action = keyActions(gantt, event.shiftKey)[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });

  list.addEventListener("click", ({ target }) => {
    const line = target.closest(".line");
    if (!line) return;
    const task = Number(line.dataset.task);
    if (target.matches("[aria-expanded] .fold")) gantt.fold(task);
    gantt.select(task);
  });

  // A pinch on a touchpad also arrives as the wheel with Ctrl.
  const zoomByWheel = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const x = Math.max(0, event.clientX - drawing.getBoundingClientRect().left);
    gantt.zoomBy(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100), x);
  };
  element.addEventListener("wheel", zoomByWheel, { passive: false });

  byId("find").addEventListener("input", () => gantt.relist());
  byId("find").addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    gantt.select(gantt.listed.rows[0]);
    element.focus();
  });
  byId("view").addEventListener("change", () => gantt.relist());
  byId("filter").addEventListener("input", () => {
    gantt.zoomBy(0);
    gantt.relist();
  });
  byId("old-bars").addEventListener("change", () => gantt.relist());
  byId("show-links").addEventListener("change", gantt.redraw);
  byId("show-loads").addEventListener("change", gantt.redraw);
  byId("fold-all").addEventListener("click", () => gantt.foldAll(true));
  byId("unfold-all").addEventListener("click", () => gantt.foldAll(false));
  byId("zoom-in").addEventListener("click", () => gantt.zoomBy(ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => gantt.zoomBy(1 / ZOOM_STEP));
  byId("zoom-fit").addEventListener("click", () => gantt.zoomBy(0));
  byId("skip").addEventListener("click", (event) => {
    event.preventDefault();
    element.focus();
  });
}
