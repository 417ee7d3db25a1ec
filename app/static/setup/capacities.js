// The capacities for the next solve, and which of them are still only our guess.

import { changesTo } from "../state/changes.js";
import { state } from "../state/state.js";
import { byId, html } from "../ui/dom.js";
import { PlanInput } from "../ui/edit-in-hand.js";
import { count } from "../ui/words.js";

let filledFrom = null;
let fields = [];

export const capacityIn = (input) => (input.value === "" ? null : input.valueAsNumber);

export const capacityInput = (capacity, attributes) =>
  html("input", {
    type: "number",
    min: 0,
    max: 1e9,
    step: "any",
    placeholder: "no limit",
    value: capacity,
    ...attributes,
  });

/** `null` is no limit. A capacity that the planner has set is no longer a guess. */
export const capacityChanges = (resource, capacity) =>
  changesTo("resources", resource, { capacity, capacity_guessed: undefined });

function field(plan, edits, resource) {
  const { availability = [] } = plan.resources[resource];
  const name = plan.resourceLabel(resource);
  const periods = availability.length
    ? `has another capacity in ${count(availability.length, "period")}`
    : "";
  const total = plan.isBudget(resource) ? "is a total for the project" : "";
  const hint = periods ? " (varies)" : total && " (in all)";
  const note = hint ? html("span", { class: "hint" }, hint) : null;
  const guess = html("small", { class: "guess" }, "guess");
  const input = capacityInput(null, { "aria-describedby": "no-limit-hint" });
  const label = html(
    "label",
    { title: `${name} ${periods}${total}`.trim() },
    html("span", {}, html("bdi", {}, name), note),
    guess,
    input,
  );
  const edited = new PlanInput(input, {
    value: () => edits.resources[resource].capacity ?? "",
    take: () => state.edits === edits && state.edit(capacityChanges(resource, capacityIn(input))),
  });
  return { label, guess, edited };
}

export function showCapacities({ version, edits }) {
  if (edits !== filledFrom) {
    filledFrom = edits;
    fields = edits?.resources.map((_, resource) => field(version.plan, edits, resource)) ?? [];
    byId("capacities").replaceChildren(...fields.map(({ label }) => label));
    byId("capacities-section").hidden = fields.length === 0;
  }
  for (const [resource, { guess, edited }] of fields.entries()) {
    const { capacity, capacity_guessed: isGuessed } = edits.resources[resource];
    edited.show();
    edited.input.classList.toggle(
      "changed",
      capacity !== version.plan.resources[resource].capacity,
    );
    guess.hidden = !isGuessed;
  }
}
