// "What should I add?": what one more of each resource saves, and what no limit on it would.

import { html } from "../ui/dom.js";
import { barTable } from "./bar-table.js";
import { Gain } from "./gain.js";

const HEADINGS = [
  { text: "Resource" },
  { text: "One more saves", key: "solid" },
  { text: "No limit saves", key: "pale" },
  { text: "Figures" },
  { text: "Apply" },
];

const isTried = (resource) => resource.max_added !== 0;
const certainty = (each) => (each.proven ? "proven" : "the best found, not proven");

function savingsOf(run) {
  const { plan, job } = run;
  const savings = job.analysis.resources.map((saving) => {
    const index = plan.resourceIndex.get(saving.id);
    return {
      ...saving,
      name: plan.resourceLabel(index),
      resource: plan.resources[index],
      one: new Gain(run, saving),
      unlimited: new Gain(run, saving, "_if_unlimited"),
    };
  });
  return savings.filter(({ resource }) => isTried(resource));
}

function row({ id, name, one, unlimited, proven, schedule }, apply) {
  const click = () => apply(new Map([[id, 1]]), schedule);
  const button = { type: "button", class: "starts-job", "aria-label": `Add one ${name}`, click };
  return {
    name,
    amounts: [one.worked, unlimited.worked],
    cells: [
      one.brief,
      unlimited.brief,
      proven ? "proven" : "not proven",
      one.helps ? html("button", button, "Add one") : "",
    ],
  };
}

function verdictOf({ plan, timeline, job }, savings) {
  const allTried = plan.resources.every(isTried);
  if (!savings.length)
    return `Nothing: no resource ${allTried ? "" : "that may be added to "}has a limit.`;
  const best = savings.find(({ one }) => one.mended) ?? savings.find(({ one }) => one.helps);
  // One more pound seldom helps, even where the budget binds, and one more person may not either.
  const binding = savings.find(
    ({ resource, one, unlimited }) =>
      (unlimited.mended && !best?.one.mended) ||
      (resource.renewable === false && unlimited.saved > one.saved),
  );
  const binds = binding
    ? ` No limit on ${binding.name} ${binding.unlimited.inWords} (${certainty(binding)}).`
    : "";
  if (best) {
    const like = best.resource.skills?.length ? "like " : "";
    return `One more ${like}${best.name} ${best.one.inWords} (${certainty(best)}).${binds}`;
  }
  const any = `any single resource${allTried ? "" : " that may be added to"}`;
  const verdict = savings.every((each) => each.proven)
    ? `One more of ${any} saves nothing (proven).`
    : `No saving was found from one more of ${any} (not proven).`;
  const { makespan, comparison } = job.result;
  if (makespan <= comparison.unlimited_makespan) return verdict + binds;
  const room = timeline.lengthBetween(comparison.unlimited_makespan, makespan);
  return `${verdict}${binds} More of several could save up to ${room}: ask for a date.`;
}

export function bottlenecksAnswer(run, { apply }) {
  const { plan } = run;
  const savings = savingsOf(run);
  const helps = ({ one, unlimited }) => one.helps || unlimited.helps;
  const helpful = savings.filter(helps).map((saving) => row(saving, apply));
  const idle = (proven) =>
    savings.filter((each) => !helps(each) && each.proven === proven).map(({ name }) => name);
  const untried = plan.resources.flatMap((each, index) =>
    isTried(each) ? [] : plan.resourceLabel(index),
  );
  const sentence = (words, names) =>
    names.length > 0 && html("p", {}, `${words}: ${names.join(", ")}.`);
  const parts = [
    helpful.length > 0 && barTable(HEADINGS, helpful),
    sentence("Proven to save nothing", idle(true)),
    sentence("No saving found, though not proven", idle(false)),
    sentence("Not tried, since no more may be added", untried),
  ];
  return { verdict: verdictOf(run, savings), parts: parts.filter(Boolean) };
}
