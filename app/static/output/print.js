// What is printed: the chart as it is listed, or a look-ahead for each resource.

import { listRows } from "../chart/rows.js";
import { state } from "../state/state.js";
import { byId, html } from "../ui/dom.js";
import { askForLookAheads } from "./look-ahead.js";
import { sheetsOf } from "./sheets.js";

function chartListing(gantt) {
  const { plan, schedule, baseline, filter, range } = gantt;
  const { value: view, selectedOptions } = byId("view");
  const query = byId("find").value.trim();
  // Paper cannot be unfolded, and whoever asks for a week wants all of its work.
  const folded = filter.isSet ? new Set() : gantt.folded;
  const listed = listRows(
    { plan, schedule, baseline, filter, folded },
    { view, query: query.toLowerCase() },
  );
  const notes = [
    filter.inWords,
    view !== "outline" && selectedOptions[0].text,
    query && `matching “${query}”`,
    listed.nested &&
      listed.rows.some((task) => folded.has(task)) &&
      "Folded summaries hide their tasks",
  ];
  return {
    title: plan.name,
    notes,
    range,
    table: baseline ? 512 : 450,
    scene: { listed, folded, baseline },
  };
}

/** What a reader must know so as not to take the sheets for more than they are. */
function caveats() {
  const { shown, question, waiting } = state;
  return [
    shown === question &&
      `Not the plan, but an answer: ${byId("answer").querySelector("summary").textContent}`,
    shown !== question && waiting.length > 0 && "Without the changes that wait",
    !byId("violations").hidden && byId("violations").firstChild.textContent,
  ];
}

function sheets(gantt, listings) {
  const { plan, schedule, showsLinks } = gantt.scene;
  return listings.flatMap((listing) =>
    sheetsOf({
      ...listing,
      version: gantt.run.label,
      notes: [...listing.notes, ...caveats()],
      scene: { plan, schedule, showsLinks, selected: -1, ...listing.scene },
    }),
  );
}

export function attachPrinting(gantt) {
  // Gives the listings to print. The browser's own command prints the chart.
  let listings = null;
  byId("print").addEventListener("click", () => {
    listings = null;
    print();
  });
  byId("look-ahead").addEventListener("click", async () => {
    listings = await askForLookAheads(gantt);
    if (listings) print();
  });
  addEventListener("beforeprint", () => {
    const nothing = html("p", {}, "There is no schedule to print yet.");
    const all = state.shown?.schedule
      ? sheets(gantt, listings?.() ?? [chartListing(gantt)])
      : [nothing];
    byId("sheets").replaceChildren(...all);
  });
  addEventListener("afterprint", () => {
    listings = null;
    byId("sheets").replaceChildren();
  });
}
