// The chart as printed pages: every row that is listed, under the dates and the axis on each.

import { drawAxis, ticksOf } from "../chart/axis.js";
import { drawRows } from "../chart/drawing.js";
import { Scale } from "../chart/scale.js";
import { taskLine } from "../chart/task-line.js";
import { byId, html, svg } from "../ui/dom.js";
import { number } from "../ui/words.js";

// In pixels. A sheet fits both A4 and Letter, lying down, and print.css has the same sizes.
const SHEET_WIDTH = 975;
const ROW_HEIGHT = 21;
const ROWS_PER_SHEET = 26;

/** A part of the page, without the ids that must stay its own. */
function copyOf(element) {
  const copy = element.cloneNode(true);
  for (const each of [copy, ...copy.querySelectorAll("[id]")]) each.removeAttribute("id");
  return copy;
}

function chartOf(gantt, first, last) {
  const { schedule, listed, baseline } = gantt;
  const table = baseline ? 512 : 450;
  const height = (last - first + 1) * ROW_HEIGHT;
  const middle = (row) => (row - first + 0.5) * ROW_HEIGHT;
  const view = { first, last, height, middle, rowHeight: ROW_HEIGHT };
  const scale = new Scale(schedule.clock, gantt.range, SHEET_WIDTH - table, 1);
  const ticks = ticksOf(scale);
  const scene = { ...gantt.scene, selected: -1, pending: null };

  const head = copyOf(gantt.pane.element.querySelector(".head"));
  head.querySelector(".axis").replaceChildren(...drawAxis(scale, ticks));
  const lines = listed.rows.slice(first, last + 1).map((task, index) => {
    const line = taskLine(null, task, first + index, scene);
    line.removeAttribute("id");
    return line;
  });
  const drawing = svg("svg", { class: "drawing" }, ...drawRows(scene, scale, ticks, view));
  const chart = html("div", { class: "sheet-chart" }, head, ...lines, drawing);
  chart.classList.toggle("compared", Boolean(baseline));
  chart.style.setProperty("--table", `${table}px`);
  return chart;
}

/** What a reader must know so as not to take the sheets for more than they are. */
function caveats({ filter, run }) {
  const { value: view, selectedOptions } = byId("view");
  const query = byId("find").value.trim();
  const shown = [
    filter.inWords,
    view !== "outline" && selectedOptions[0].text,
    query && `matching “${query}”`,
  ];
  return [
    shown.filter(Boolean).join(" · "),
    run.added.size > 0 && `${byId("question").textContent} ${byId("verdict").textContent}`,
    !byId("violations").hidden && byId("violations").firstChild.textContent,
  ].filter(Boolean);
}

function sheetsOf(gantt) {
  const { length } = gantt.listed.rows;
  const total = Math.max(1, Math.ceil(length / ROWS_PER_SHEET));
  const title = html("h1", { dir: "auto" }, gantt.plan.name);
  const note = html("p", {}, caveats(gantt).join(" · "));
  const heading = html(
    "header",
    {},
    html("div", {}, title, note),
    copyOf(byId("figures").firstElementChild),
  );
  return Array.from({ length: total }, (_, sheet) => {
    const first = sheet * ROWS_PER_SHEET;
    const place = html("span", {}, `Page ${number(sheet + 1)} of ${number(total)}`);
    return html(
      "section",
      { class: "sheet" },
      heading.cloneNode(true),
      chartOf(gantt, first, Math.min(length, first + ROWS_PER_SHEET) - 1),
      length ? null : html("p", {}, "No task matches."),
      html("footer", {}, copyOf(byId("legend")), place),
    );
  });
}

export function attachPrinting(gantt) {
  const sheets = byId("sheets");
  byId("print").addEventListener("click", () => print());
  addEventListener("beforeprint", () => {
    const hasSchedule = !byId("workspace").hidden && gantt.schedule;
    const nothing = html("p", {}, "There is no schedule to print yet.");
    sheets.replaceChildren(...(hasSchedule ? sheetsOf(gantt) : [nothing]));
  });
  addEventListener("afterprint", () => sheets.replaceChildren());
}
