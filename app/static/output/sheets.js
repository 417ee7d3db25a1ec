// Rows of the chart as printed pages, under the dates and the axis on each.

import { drawAxis, ticksOf } from "../chart/axis.js";
import { drawRows } from "../chart/drawing.js";
import { Scale } from "../chart/scale.js";
import { taskLine } from "../chart/task-line.js";
import { byId, html, svg } from "../ui/dom.js";
import { number } from "../ui/words.js";

// In pixels. A sheet fits both A4 and Letter, lying down, and print.css has the same sizes.
const SHEET_WIDTH = 975;
const ROWS_HEIGHT = 546;
const ROW_HEIGHT = 21;
const LEAST_ROW_HEIGHT = 13;

/** A part of the page, without the ids that must stay its own. */
function copyOf(element) {
  const copy = element.cloneNode(true);
  for (const each of [copy, ...copy.querySelectorAll("[id]")]) each.removeAttribute("id");
  return copy;
}

function chartOf({ scene, range, table }, first, last, rowHeight) {
  const { schedule, listed, baseline } = scene;
  const height = (last - first + 1) * rowHeight;
  const middle = (row) => (row - first + 0.5) * rowHeight;
  const view = { first, last, height, middle, rowHeight };
  const scale = new Scale(schedule.clock, range, SHEET_WIDTH - table, 1);
  const ticks = ticksOf(scale);

  const head = copyOf(byId("tasks").querySelector(".head"));
  head.querySelector(".name").replaceChildren("Task");
  head.querySelector(".axis").replaceChildren(...drawAxis(scale, ticks));
  const lines = listed.rows.slice(first, last + 1).map((task, index) => {
    const line = taskLine(null, task, first + index, scene);
    line.removeAttribute("id");
    return line;
  });
  const drawing = svg("svg", { class: "drawing" }, ...drawRows(scene, scale, ticks, view));
  const chart = html("div", { class: "sheet-chart" }, head, ...lines, drawing);
  chart.classList.toggle("compared", Boolean(baseline));
  chart.classList.toggle("dense", rowHeight < ROW_HEIGHT);
  chart.style.setProperty("--table", `${table}px`);
  chart.style.setProperty("--row", `${rowHeight}px`);
  return chart;
}

/** With `squeezes`, rows get lower as far as that saves a sheet. */
export function layOut(rows, squeezes) {
  const perSheet = (height) => Math.floor(ROWS_HEIGHT / height);
  const total = Math.max(1, Math.ceil(rows / perSheet(squeezes ? LEAST_ROW_HEIGHT : ROW_HEIGHT)));
  const rowHeight = Math.min(ROW_HEIGHT, Math.floor(ROWS_HEIGHT / Math.ceil(rows / total)));
  return { total, rowHeight, rowsPerSheet: perSheet(rowHeight) };
}

/**
 * A `listing` has a `title`, `notes` and its `version` in words, the `scene` to draw, the `range`
 * of its axis, the width of its `table`, and whether it `isHandout`: squeezed onto few sheets,
 * with only the levelled end among its figures.
 */
export function sheetsOf(listing) {
  const { length } = listing.scene.listed.rows;
  const { total, rowHeight, rowsPerSheet } = layOut(length, listing.isHandout);
  const title = html("h1", { dir: "auto" }, listing.title);
  const note = html("p", {}, listing.notes.filter(Boolean).join(" · "));
  const heading = html(
    "header",
    {},
    html("div", {}, title, note),
    copyOf(byId("figures").firstElementChild),
  );
  if (listing.isHandout)
    for (const figure of heading.querySelectorAll(".dates > :not(.ours)")) figure.remove();
  const legend = copyOf(byId("legend"));
  legend.querySelector(".key-old").hidden = !listing.scene.baseline;
  return Array.from({ length: total }, (_, sheet) => {
    const first = sheet * rowsPerSheet;
    const place = html("span", {}, `Page ${number(sheet + 1)} of ${number(total)}`);
    return html(
      "section",
      { class: "sheet" },
      heading.cloneNode(true),
      chartOf(listing, first, Math.min(length, first + rowsPerSheet) - 1, rowHeight),
      length ? null : html("p", {}, "No task matches."),
      html("footer", {}, legend.cloneNode(true), html("bdi", {}, listing.version), place),
    );
  });
}
