// The Gantt chart: what is selected, folded and zoomed, and drawing it.

import { byId, oncePerFrame, setText } from "../ui/dom.js";
import { differs, isSame } from "../state/changes.js";
import { chosenFilter, clearFilter, resetFilter } from "./filter.js";
import { drawAxis, ticksOf } from "./axis.js";
import { showChartControls } from "./controls.js";
import { drawRows } from "./drawing.js";
import { foldable, Folds } from "./folds.js";
import { Loads } from "./loads.js";
import { Pane } from "./pane.js";
import { startOf } from "./pinning.js";
import { Places } from "./places.js";
import { listRows } from "./rows.js";
import { Scale } from "./scale.js";
import { showDetails } from "./task-details.js";
import { TaskEditor } from "./task-editor.js";
import { taskLine } from "./task-line.js";

const ROW_HEIGHT = 20;
const NONE = -1;
// What stands for the bars until there is a schedule, by the job's status.
const WAITING = {
  queued: "Waiting for a free worker. A server's first start takes a minute or two.",
  running: "Looking for a first schedule…",
  failed: "The job failed before it had a schedule.",
  cancelled: "The job was stopped before it had a schedule.",
};

export class Gantt {
  run = null;
  plan = null;
  schedule = null;
  /** The plan as edited, or null if what is on show cannot be edited. */
  edits = null;
  /** The old bars, if any are shown. */
  baseline = null;
  /** While a bar is dragged, its task and the time at which it would start. */
  dragged = null;
  selected = NONE;
  #folds = new Folds();
  #places = new Places();
  #zoom = 1;
  #end = 0;

  constructor() {
    this.redraw = oncePerFrame(() => this.pane.element.clientWidth && this.#draw());
    this.pane = new Pane(byId("tasks"), ROW_HEIGHT, this.redraw);
    this.loads = new Loads(this.redraw);
    this.editor = new TaskEditor(this);
  }

  show({ shown: run, question, edits, loading }) {
    if (!run) {
      // After the welcome the next plan gets a fresh view, even if it is a version of this one.
      Object.assign(this, { edits: null, plan: loading ? this.plan : null });
      return;
    }
    const { plan, schedule } = run;
    const isNew = run !== this.run || schedule !== this.schedule || plan !== this.plan;
    const isFirst = run !== this.run || !this.schedule;
    if (plan !== this.plan && !plan.isVersionOf(this.plan)) this.#reset(plan);
    Object.assign(this, {
      run,
      plan,
      schedule,
      edits: schedule && run !== question ? edits : null,
    });
    if (!isNew) {
      this.editor.show();
      return this.redraw();
    }
    if (isFirst) this.#offerBaselines();
    // The axis holds still while the search runs, so that the bars are seen to shorten.
    const holds = !isFirst && schedule.result.stop_reason === null;
    this.#end = Math.max(holds ? this.#end : 0, schedule?.end ?? 0);
    this.relist();
  }

  #reset(plan) {
    this.selected = NONE;
    this.#folds = new Folds();
    this.#places = new Places();
    this.#zoom = 1;
    byId("find").value = "";
    byId("view").value = "outline";
    resetFilter(plan);
    this.pane.clear();
    this.loads.pane.clear();
  }

  get folded() {
    return this.filter.isSet ? this.#folds.inFilter : this.#folds.inPlan;
  }

  /** Whether a task, or one field of it, is no longer as the schedule on show had it. */
  isEdited(task, field) {
    if (!this.edits) return false;
    const [given, edited] = [this.plan.project.tasks[task], this.edits.tasks[task]];
    return field ? !isSame(given[field], edited[field]) : differs("tasks", given, edited);
  }

  #offerBaselines() {
    const { options } = byId("old-bars");
    for (const option of options) option.disabled = option.value && !this.run[option.value];
    [...options].find((option) => !option.disabled).selected = true;
  }

  relist() {
    const [view, query] = [byId("view").value, byId("find").value.trim().toLowerCase()];
    this.baseline = (this.schedule && this.run[byId("old-bars").value]) || null;
    this.filter = chosenFilter(this.plan);
    const { element } = this.pane;
    const here = { top: element.scrollTop, selected: this.selected };
    const place = this.#places.turnTo({ view, filter: this.filter, query }, here);
    if (place) this.#folds.inFilter.clear();
    if (place?.isPicked) this.#folds.reveal(this.plan, this.selected);

    this.listed = listRows(this, { view, query });
    element.ariaRowCount = this.listed.rows.length + 1;
    showChartControls(this);
    this.#showDetails();
    if (place) {
      const centred = this.selectedRow * ROW_HEIGHT - this.#measure().view.height / 2;
      element.scrollTop = place.isPicked && this.selectedRow !== NONE ? centred : place.top;
    }
    this.redraw();
  }

  /** Lists all that a view has. "moved" takes a run's baseline, "file" or "last". */
  listOnly(view, baseline = byId("old-bars").value) {
    byId("old-bars").value = baseline;
    byId("view").value = view;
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
    const isEdited = (task) => this.isEdited(task);
    return { plan, schedule, baseline, listed, folded, selected, showsLinks, pending, isEdited };
  }

  /** Where a drag or an edit puts a task, if one does. */
  #pendingSpan(task) {
    if (!this.edits) return null;
    const { duration, fixed_start: pin } = this.edits.tasks[task];
    const isDragged = this.dragged?.task === task;
    const isPinned = this.isEdited(task, "fixed_start") && pin != null;
    if (!isDragged && !isPinned && !this.isEdited(task, "duration")) return null;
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
      this.#folds.reveal(this.plan, task);
      this.relist();
      if (this.listed.rowOf[task] === NONE) clearFilter();
    }
    this.select(task);
  }

  foldAll(folded) {
    this.folded.clear();
    if (folded) for (const summary of foldable(this.plan)) this.folded.add(summary);
    this.relist();
    if (this.selectedRow !== NONE) this.#scrollToSelected();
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
    if (this.listed.rows.length)
      return this.schedule
        ? ""
        : (WAITING[this.run.job?.status] ?? "Solve to see the schedule here.");
    if (byId("find").value || this.filter.isSet) return "No task matches.";
    return byId("view").value === "late" ? "No task is late." : "No task has moved.";
  }
}
