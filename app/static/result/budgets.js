// A budget is a total for the project, so it is shown as spent of that total, and has no load.

import { byId, html } from "../ui/dom.js";
import { raised } from "../plan/rises.js";
import { number } from "../ui/words.js";

// The figures have room for no more. The rows below the tasks have them all.
const MAX_FIGURES = 2;

function amounts({ plan, usage, added }, budget) {
  const given = plan.resources[budget];
  return [usage[budget].peak, raised(given, added.get(given.id) ?? 0).capacity];
}

export function spentInWords(schedule, budget) {
  const [spent, total] = amounts(schedule, budget);
  return `${number(spent)} spent${total == null ? ", no limit" : ` of ${number(total)}`}`;
}

function figure(schedule, budget) {
  const [spent, total] = amounts(schedule, budget);
  const name = schedule.plan.resourceLabel(budget);
  return html(
    "div",
    { class: "budget" },
    html("dt", { title: name }, html("bdi", {}, name)),
    html("dd", { class: "end" }, `${number(spent)} spent`),
    html("dd", {}, total == null ? "no limit" : `of ${number(total)}`),
  );
}

export function showBudgets(schedule) {
  const list = byId("figures").firstElementChild;
  const budgets = schedule.busiestFirst.filter((resource) => schedule.plan.isBudget(resource));
  for (const old of list.querySelectorAll(".budget")) old.remove();
  list.append(...budgets.slice(0, MAX_FIGURES).map((budget) => figure(schedule, budget)));
}
