// The Gantt chart: what is selected, folded and zoomed, and drawing it.

import { byId, oncePerFrame, setText } from "../ui/dom.js";
import { edits } from "../state/edits.js";
import { clearFilter, Filter, resetFilter } from "./filter.js";
import { drawAxis, ticksOf } from "./axis.js";
import { drawRows } from "./drawing.js";
import { Loads } from "./loads.js";
import { Pane } from "./pane.js";
import { startOf } from "./pinning.js";
import { listRows } from "./rows.js";
import { Scale } from "./scale.js";
import { showDetails } from "./task-details.js";
import { TaskEditor } from "./task-editor.js";
import { taskLine } from "./task-line.js";

const ROW_HEIGHT = 20;
const NONE = -1;

export class Gantt {
  run = null;
  plan = null;
  schedule = null;
  /** The old bars, if any are shown. */
  baseline = null;
  /** While a bar is dragged, its task and the time at which it would start. */
  dragged = null;
  selected = NONE;
  folded = new Set();
  #zoom = 1;
  #end = 0;
  #waiting = "";

  constructor() {
    this.redraw = oncePerFrame(() => this.pane.element.clientWidth && this.#draw());
    this.pane = new Pane(byId("tasks"), ROW_HEIGHT, this.redraw);
    this.loads = new Loads(this.redraw);
    this.editor = new TaskEditor(this);
    edits.addEventListener("change", () => {
      // Those of another plan come just before that plan does.
      if (edits.plan !== this.plan) return;
      this.editor.show();
      this.redraw();
    });
  }

  /** Lists a run's tasks. Until it has a schedule, `waiting` stands for the bars. */
  show(run, waiting) {
    const { plan, schedule } = run;
    if (plan !== this.plan && !plan.isVersionOf(this.plan)) this.#reset(plan);
    const isFirst = run !== this.run || !this.schedule;
    Object.assign(this, { run, plan, schedule });
    if (isFirst) this.#offerBaselines();
    this.#waiting = waiting;
    // The axis holds still while the search runs, so that the bars are seen to shorten.
    const holds = !isFirst && schedule.result.stop_reason === null;
    this.#end = Math.max(holds ? this.#end : 0, schedule?.end ?? 0);
    this.relist();
  }

  /** The next plan gets a fresh view, even if it is a version of this one. */
  forget() {
    this.plan = null;
  }

  #reset(plan) {
    Object.assign(this, { selected: NONE, folded: new Set() });
    this.#zoom = 1;
    byId("find").value = "";
    byId("view").value = "outline";
    resetFilter(plan);
    this.pane.clear();
    this.loads.pane.clear();
  }

  #offerBaselines() {
    const { options } = byId("old-bars");
    for (const option of options) option.disabled = option.value && !this.run[option.value];
    [...options].find((option) => !option.disabled).selected = true;
  }

  relist() {
    const query = byId("find").value.trim().toLowerCase();
    const { value: old, selectedOptions } = byId("old-bars");
    this.baseline = (this.schedule && this.run[old]) || null;
    this.filter = new Filter(this.plan);
    this.listed = listRows(this, { view: byId("view").value, query });
    this.pane.element.ariaRowCount = this.listed.rows.length + 1;
    byId("chart").classList.toggle("compared", Boolean(this.baseline));
    byId("key-old").hidden = !this.baseline;
    setText(byId("key-old"), selectedOptions[0].text);
    byId("filter-note").hidden = !this.filter.isSet;
    this.#showDetails();
    this.redraw();
  }

  /** Lists the tasks that have moved from a run's baseline "file" or "last". */
  listMoved(baseline) {
    byId("old-bars").value = baseline;
    byId("view").value = "moved";
    byId("find").value = "";
    clearFilter();
  }

  #showDetails() {
    showDetails(this, (task) => {
      this.goTo(task);
      this.pane.element.focus();
    });
    this.editor.show();
  }

  /** The positions that the axis spans: the filter's dates, or else all bars, new and old. */
  get range() {
    const { schedule, baseline, filter } = this;
    const { clock } = schedule;
    const oldEnd = baseline ? schedule.positionsOf([0, baseline.makespan])[1] : 0;
    const [from, to] = filter.moments(clock);
    const origin = filter.from === undefined ? 0 : clock.position(from);
    const end = to < Infinity ? clock.position(to) : Math.max(this.#end, oldEnd);
    return [origin, end > origin ? end : origin + 1];
  }

  get scale() {
    return this.#measure().scale;
  }

  /** All that the rows and the bars are drawn from. */
  get scene() {
    const { plan, schedule, baseline, listed, folded, selected } = this;
    const showsLinks = byId("show-links").checked;
    const pending = (task) => this.#pendingSpan(task);
    return { plan, schedule, baseline, listed, folded, selected, showsLinks, pending };
  }

  /** Where a drag or an edit puts a task, if one does. */
  #pendingSpan(task) {
    const { duration, fixed_start: pin } = edits.task(task);
    const isDragged = this.dragged?.task === task;
    const isPinned = edits.has(task, "fixed_start") && pin != null;
    if (!isDragged && !isPinned && !edits.has(task, "duration")) return null;
    const start = isDragged ? this.dragged.time : startOf(this, task);
    return [start, this.schedule.timeline.finishOf(task, start, duration)];
  }

  get selectedRow() {
    return this.selected === NONE ? NONE : this.listed.rowOf[this.selected];
  }

  get rowsPerPage() {
    return Math.max(1, Math.floor(this.#measure().view.height / ROW_HEIGHT) - 1);
  }

  select(task) {
    this.selected = task ?? NONE;
    this.#showDetails();
    if (this.selectedRow !== NONE) this.#scrollToSelected();
    this.redraw();
  }

  /** Selects a task, first undoing any folding or filter that hides it. */
  goTo(task) {
    if (this.listed.rowOf[task] === NONE) {
      byId("find").value = "";
      byId("view").value = "outline";
      for (let up = task; up !== NONE; up = this.plan.parent[up]) this.folded.delete(up);
      this.relist();
      if (this.listed.rowOf[task] === NONE) clearFilter();
    }
    this.select(task);
  }

  fold(task, folded = !this.folded.has(task)) {
    if (folded) this.folded.add(task);
    else this.folded.delete(task);
    this.relist();
  }

  /** Zooms about the pixel `x`: by default the selected bar, or else the middle. */
  zoomBy(factor, x = null) {
    if (!this.schedule) return;
    const before = this.#measure().scale;
    const bar = this.selected === NONE ? NONE : before.ends(this.schedule, this.selected)[0];
    x ??= bar >= 0 && bar <= before.width ? bar : before.width / 2;
    this.#zoom = before.zoom * factor;
    this.pane.element.scrollLeft += this.#measure().scale.x(before.position(x)) - x;
    this.redraw();
  }

  #scrollToSelected() {
    const { element } = this.pane;
    const { view, scale } = this.#measure();
    const top = this.selectedRow * ROW_HEIGHT;
    element.scrollTop = Math.min(top, Math.max(view.top, top + ROW_HEIGHT - view.height));
    if (!scale) return;
    const [left, right] = scale.ends(this.schedule, this.selected);
    if (right >= 0 && left <= scale.width) return;
    element.scrollLeft += scale.x(this.schedule.positions(this.selected)[0]) - scale.width / 4;
  }

  #measure() {
    const { pane } = this;
    const view = pane.measure(this.listed.rows.length);
    const scale =
      this.schedule && new Scale(this.schedule.clock, this.range, view.width, this.#zoom);
    pane.extent.style.width = scale?.zoom > 1 ? `${view.table + scale.extent}px` : "";
    if (scale) scale.left = pane.element.scrollLeft;
    return { view, scale };
  }

  #draw() {
    const { schedule, listed, selected, pane, scene } = this;
    const { view, scale } = this.#measure();
    const fill = (line, task, row) => taskLine(line, task, row, scene);
    pane.showLines(view, listed.rows, fill, this.selectedRow);
    if (this.selectedRow === NONE) pane.element.removeAttribute("aria-activedescendant");
    else pane.element.setAttribute("aria-activedescendant", `task-${selected}`);
    setText(byId("chart-note"), this.#note());

    const ticks = scale && ticksOf(scale);
    pane.drawing.replaceChildren(...(scale ? drawRows(scene, scale, ticks, view) : []));
    byId("axis").replaceChildren(...(scale ? drawAxis(scale, ticks) : []));
    this.loads.draw(schedule, scale, ticks, this.filter.resource);
  }

  #note() {
    if (this.listed.rows.length) return this.schedule ? "" : this.#waiting;
    if (byId("find").value || this.filter.isSet) return "No task matches.";
    return byId("view").value === "late" ? "No task is late." : "No task has moved.";
  }
}
