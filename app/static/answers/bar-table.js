// A bar chart that is also a table, so that it can be read without being seen.

import { html } from "../ui/dom.js";

// In letters. A longer cell wraps, or it would push the buttons out of view.
const LONG_CELL = 42;

function bar([solid, pale = solid], most) {
  const parts = [html("span", { class: "solid" }), html("span", { class: "pale" })];
  [solid, pale - solid].forEach((amount, index) => {
    parts[index].style.width = `${(100 * Math.max(0, amount)) / most}%`;
  });
  return html("td", { class: "amount", "aria-hidden": "true" }, html("div", {}, ...parts));
}

/**
 * Each row has a `name`, `cells`, and `amounts`: where its solid bar ends, and perhaps a pale one.
 * `headings` are those of the name and the cells. A heading's `key` shows which bar it is.
 */
export function barTable(headings, rows) {
  const most = rows.reduce((sofar, { amounts }) => Math.max(sofar, ...amounts), 0) || 1;
  const [first, ...others] = headings.map(({ text, key }) =>
    html("th", { scope: "col", class: key }, text),
  );
  const line = ({ name, amounts, cells }) =>
    html(
      "tr",
      {},
      html("th", { scope: "row", title: name }, html("bdi", {}, name)),
      bar(amounts, most),
      ...cells.map((cell) => html("td", { class: cell.length > LONG_CELL ? "long" : null }, cell)),
    );
  return html(
    "table",
    { class: "bar-table" },
    html("thead", {}, html("tr", {}, first, html("td", { "aria-hidden": "true" }), ...others)),
    html("tbody", {}, ...rows.map(line)),
  );
}
