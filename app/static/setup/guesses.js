// The dialog that asks for the capacities that the file did not give.

import {
  capacityIn,
  capacityInput,
  guessedResources,
  readResources,
  setCapacity,
} from "./capacities.js";
import { byId, html } from "../ui/dom.js";

const dialog = byId("guess-dialog");
const list = byId("guesses");
const all = byId("no-limits");

const boxes = () => [...list.querySelectorAll("[type=checkbox]")];
const markAll = () => (all.checked = boxes().every((box) => box.checked));

function row(name, capacity) {
  const input = capacityInput(capacity, { "aria-label": name, required: "" });
  input.disabled = capacity === null;
  const toggle = ({ target: { checked } }) => {
    input.disabled = checked;
    input.value = checked ? "" : (capacity ?? 1);
    markAll();
  };
  const box = html("input", {
    type: "checkbox",
    "aria-label": `No limit on ${name}`,
    change: toggle,
  });
  box.checked = capacity === null;
  const noLimit = html("label", { class: "check" }, box, "No limit");
  return html("li", {}, html("bdi", { title: name }, name), input, noLimit);
}

all.addEventListener("change", ({ target: { checked } }) => {
  for (const box of boxes()) if (box.checked !== checked) box.click();
});

/** Puts the answers into the form. Resolves to whether to go on and solve. */
export async function askAboutGuesses(plan) {
  const guessed = guessedResources();
  if (!guessed.length) return true;
  const resources = readResources();
  list.replaceChildren(
    ...guessed.map((resource) => row(plan.resourceLabel(resource), resources[resource].capacity)),
  );
  markAll();
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => (dialog.onclose = resolve));
  if (!dialog.returnValue) return false;
  const sure = dialog.returnValue === "sure";
  list
    .querySelectorAll("[type=number]")
    .forEach((input, index) => setCapacity(guessed[index], capacityIn(input), { sure }));
  return true;
}
