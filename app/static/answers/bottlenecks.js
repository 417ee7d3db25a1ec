// "What should I add?": what one more of each resource saves, and what no limit on it would.

import { html } from "../ui/dom.js";
import { briefMoment } from "../ui/words.js";
import { barTable } from "./bar-table.js";

const HEADINGS = [
  { text: "Resource" },
  { text: "One more saves", key: "solid" },
  { text: "No limit saves", key: "pale" },
  { text: "Figures" },
  { text: "Apply" },
];

export function bottlenecksAnswer({ plan, timeline, job }, { apply }) {
  const { resources } = job.analysis;
  const { makespan } = job.result;
  const nameOf = ({ id }) => plan.resourceLabel(plan.resourceIndex.get(id));
  const worked = (saved) => timeline.workedBetween(makespan - saved, makespan);
  const length = (saved) => timeline.lengthBetween(makespan - saved, makespan);
  const saving = (saved, date) =>
    saved ? `${length(saved)}${date ? `, ends ${briefMoment(date)}` : ""}` : "nothing";

  function row(each) {
    const name = nameOf(each);
    const click = () => apply(new Map([[each.id, 1]]), each.schedule);
    const button = { type: "button", "aria-label": `Add one ${name}`, click };
    return {
      name,
      amounts: [worked(each.saved), worked(each.saved_if_unlimited)],
      cells: [
        saving(each.saved, each.finish_at),
        saving(each.saved_if_unlimited, each.finish_at_if_unlimited),
        each.proven ? "proven" : "not proven",
        each.saved ? html("button", button, "Add one") : "",
      ],
    };
  }

  const helps = (each) => each.saved > 0 || each.saved_if_unlimited > 0;
  const helpful = resources.filter(helps);
  const idle = Map.groupBy(
    resources.filter((each) => !helps(each)),
    (each) => each.proven,
  );
  const sentence = (proven, words) =>
    idle.has(proven) && html("p", {}, `${words}: ${idle.get(proven).map(nameOf).join(", ")}.`);
  const parts = [
    helpful.length > 0 && barTable(HEADINGS, helpful.map(row)),
    sentence(true, "Proven to save nothing"),
    sentence(false, "No saving found, though not proven"),
  ].filter(Boolean);

  const [best] = resources;
  const proven = resources.every((each) => each.proven);
  if (!best) return { verdict: "Nothing: no resource has a limit.", parts };
  const certainty = (each) => (each.proven ? "proven" : "the best found, not proven");
  // One more pound seldom saves anything, even where the budget binds.
  const budget = resources.find(
    (each) => plan.isBudget(plan.resourceIndex.get(each.id)) && each.saved_if_unlimited > each.saved,
  );
  const binds = budget
    ? ` No limit on ${nameOf(budget)} saves ${length(budget.saved_if_unlimited)} (${certainty(budget)}).`
    : "";
  if (best.saved) {
    const like = plan.resources[plan.resourceIndex.get(best.id)].skills?.length ? "like " : "";
    const saves = `saves ${length(best.saved)} (${certainty(best)})`;
    return { verdict: `One more ${like}${nameOf(best)} ${saves}.${binds}`, parts };
  }
  const verdict = proven
    ? "One more of any single resource saves nothing (proven)."
    : "No saving was found from one more of any single resource (not proven).";
  const room = makespan - job.result.comparison.unlimited_makespan;
  const together = ` More of several could save up to ${length(room)}: ask for a date.`;
  return { verdict: verdict + binds + (room > 0 ? together : ""), parts };
}
