// The capacities for the next solve, and which of them are still only our guess.

import { byId, html } from "../ui/dom.js";
import { count } from "../ui/words.js";

const list = byId("capacities");
let plan = null;
let confirmed = new Set();

const inputOf = (resource) => list.children[resource].querySelector("input");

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

const capacityOf = (resource) => capacityIn(inputOf(resource));
const isChanged = (resource) => capacityOf(resource) !== plan.resources[resource].capacity;
const isGuessed = (resource) =>
  Boolean(plan.resources[resource].capacity_guessed) &&
  !isChanged(resource) &&
  !confirmed.has(resource);

function mark(resource) {
  inputOf(resource).classList.toggle("changed", isChanged(resource));
  list.children[resource].querySelector(".guess").hidden = !isGuessed(resource);
}

function field({ capacity, availability = [] }, resource) {
  const name = plan.resourceLabel(resource);
  const periods = availability.length
    ? `has another capacity in ${count(availability.length, "period")}`
    : "";
  const total = plan.isBudget(resource) ? "is a total for the project" : "";
  const hint = periods ? " (varies)" : total && " (in all)";
  const note = hint ? html("span", { class: "hint" }, hint) : null;
  return html(
    "label",
    { title: `${name} ${periods}${total}`.trim() },
    html("span", {}, html("bdi", {}, name), note),
    html("small", { class: "guess" }, "guess"),
    capacityInput(capacity, { "aria-describedby": "no-limit-hint", input: () => mark(resource) }),
  );
}

export function fillCapacities(shown) {
  plan = shown;
  confirmed = new Set();
  byId("capacities-section").hidden = plan.resources.length === 0;
  list.replaceChildren(...plan.resources.map(field));
  plan.resources.forEach((_, resource) => mark(resource));
}

/** `null` is no limit. Unless it is `sure`, a capacity that stays as it was stays a guess. */
export function setCapacity(resource, capacity, { sure }) {
  inputOf(resource).value = capacity ?? "";
  if (sure) confirmed.add(resource);
  mark(resource);
}

export const guessedResources = () => [...plan.resources.keys()].filter(isGuessed);
export const changedResources = () => [...plan.resources.keys()].filter(isChanged);

export const readResources = () =>
  plan.resources.map((given, resource) => ({
    ...given,
    capacity: capacityOf(resource),
    capacity_guessed: isGuessed(resource) || undefined,
  }));
