// Each resource's load against its capacity, on the chart's own time axis.

import { spentInWords } from "../result/budgets.js";
import { byId, html, setText, svg } from "../ui/dom.js";
import { number, percent } from "../ui/words.js";
import { firstWhere } from "../time/working-time.js";
import { drawDaysOff, drawGrid } from "./axis.js";
import { Pane } from "./pane.js";
import { showsTimeOff } from "./time-off.js";

const ROW_HEIGHT = 24;
const HEADROOM = 5;

/** The line through `[position, level]` steps. Of steps in one pixel, the highest shows. */
function stepLine(steps, scale, y, from) {
  const columns = [];
  for (const [position, level] of steps) {
    const x = Math.round(scale.place(position));
    const column = columns.at(-1);
    if (column?.x === x) Object.assign(column, { peak: Math.max(column.peak, level), level });
    else columns.push({ x, peak: level, level });
  }
  const moves = columns.map(({ x, peak, level }) =>
    peak > level ? `H${x}V${y(peak)}h1V${y(level)}` : `H${x}V${y(level)}`,
  );
  return `M${columns[0]?.x ?? 0} ${y(from)}${moves.join("")}`;
}

/** The capacity's line, with a gap wherever there is no limit. */
function limitLine(steps, scale, y) {
  const parts = [{ steps: [], end: scale.width }];
  for (const [position, level] of steps) {
    if (level < Infinity) parts.at(-1).steps.push([position, level]);
    else {
      parts.at(-1).end = scale.place(position);
      parts.push({ steps: [], end: scale.width });
    }
  }
  return parts
    .filter((part) => part.steps.length)
    .map((part) => `${stepLine(part.steps, scale, y, part.steps[0][1])}H${part.end}`)
    .join("");
}

/** The steps that reach into the view, without the nights and weekends that it leaves out. */
function stepsInView(load, scale) {
  const after = (x) => firstWhere(0, load.length, (k) => load[k][0] > scale.position(x));
  const first = Math.max(0, after(0) - 2);
  return load
    .slice(first, after(scale.width) + 2)
    .filter(([from, , isOff], k) => !isOff || showsTimeOff(scale, from, load[first + k + 1][0]));
}

const levelAt = (steps, position) => steps.findLast(([from]) => from <= position)?.[1] ?? 0;

export class Loads {
  constructor(redraw) {
    this.pane = new Pane(byId("loads"), ROW_HEIGHT, redraw);
    this.pane.list.addEventListener("pointermove", (event) => this.#describe(event));
  }

  /** `only` is the one resource to show, if not all. */
  draw(schedule, scale, ticks, only) {
    const { pane } = this;
    const all = schedule && byId("show-loads").checked ? schedule.busiestFirst : [];
    const order = all.filter((resource) => resource === (only ?? resource));
    pane.element.hidden = order.length === 0;
    if (pane.element.hidden) return;
    pane.element.style.height = `${order.length * ROW_HEIGHT + 1}px`;
    const view = pane.measure(order.length);
    // Scrolling through the tasks, the commonest redraw, changes nothing here.
    const viewpoint = [scale.viewpoint, view.top, view.height, only].join();
    if (schedule === this.schedule && viewpoint === this.viewpoint) return;
    Object.assign(this, { schedule, scale, viewpoint });
    pane.showLines(view, order, (line, resource, row) => this.#line(line, resource, row, order));
    const shapes = [drawGrid(scale, ticks, view.height)];
    for (let row = view.first; row <= view.last; row++) {
      shapes.push(...this.#profile(order[row], view.middle(row) + ROW_HEIGHT / 2 - 1));
    }
    pane.drawing.replaceChildren(...shapes);
  }

  #profile(resource, floor) {
    const { schedule, scale } = this;
    if (schedule.plan.isBudget(resource)) return [];
    const { load, capacity, top } = schedule.profile(resource);
    const y = (level) => (floor - (level / top) * (ROW_HEIGHT - HEADROOM)).toFixed(1);
    const line = stepLine(stepsInView(load, scale), scale, y, 0);
    const { calendar } = schedule.plan.resources[resource];
    const own = schedule.clock.calendarOf(calendar ? [calendar] : []);
    return [
      drawDaysOff(own, scale, floor + 1 - ROW_HEIGHT, ROW_HEIGHT),
      svg("path", { class: "load", d: `${line}V${y(0)}z` }),
      svg("path", { class: "capacity", d: limitLine(capacity, scale, y) }),
    ];
  }

  #line(existing, resource, row, order) {
    const line =
      existing ??
      html(
        "div",
        { class: "line", role: "listitem", "data-resource": resource },
        html("span", { class: "name" }, html("bdi")),
        html(
          "span",
          { class: "use" },
          html("span", { class: "peak" }),
          html("span"),
          html("span", { class: "of" }, " used"),
        ),
      );
    const { plan, usage } = this.schedule;
    const [peak, used, word] = line.lastChild.children;
    line.ariaPosInSet = row + 1;
    line.ariaSetSize = order.length;
    setText(line.querySelector("bdi"), plan.resourceLabel(resource));
    word.hidden = plan.isBudget(resource);
    if (plan.isBudget(resource)) {
      setText(peak, "");
      setText(used, spentInWords(this.schedule, resource));
      return line;
    }
    const { most, varies } = this.schedule.profile(resource);
    const unlimited = varies ? ", at times no limit" : ", no limit";
    const limit = most < Infinity ? ` of ${varies ? "up to " : ""}${number(most)}` : unlimited;
    setText(peak, `peak ${number(usage[resource].peak)}${limit} · `);
    setText(used, percent(usage[resource].utilisation, 0));
    return line;
  }

  #describe(event) {
    const line = event.target.closest(".line");
    if (!line) return;
    const resource = Number(line.dataset.resource);
    const label = this.schedule.plan.resourceLabel(resource);
    if (this.schedule.plan.isBudget(resource)) {
      line.title = `${label}: ${spentInWords(this.schedule, resource)}`;
      return;
    }
    const x = event.clientX - this.pane.drawing.getBoundingClientRect().left;
    const position = Math.max(0, this.scale.position(x));
    const { load, capacity } = this.schedule.profile(resource);
    const [used, limit] = [load, capacity].map((steps) => levelAt(steps, position));
    const share = limit < Infinity ? `${number(used)} of ${number(limit)}` : number(used);
    line.title = x < 0 ? label : `${label}: ${share} in use here`;
  }
}
