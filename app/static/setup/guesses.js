// The dialog that asks for the capacities that the file did not give.

import { state } from "../state/state.js";
import { byId, html } from "../ui/dom.js";
import { capacityChanges, capacityIn, capacityInput } from "./capacities.js";

const dialog = byId("guess-dialog");
const list = byId("guesses");
const all = byId("no-limits");
let askedOf = null;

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

// A file can be dropped, or Back pressed, while the dialog is open.
state.watch(({ edits }) => dialog.open && edits !== askedOf && dialog.close(""));

/** Puts the answers into the plan. Resolves to whether to go on and solve. */
export async function askAboutGuesses() {
  const { version, edits } = state;
  const { resources } = edits;
  const guessed = [...resources.keys()].filter((resource) => resources[resource].capacity_guessed);
  if (!guessed.length) return true;
  askedOf = edits;
  list.replaceChildren(
    ...guessed.map((resource) =>
      row(version.plan.resourceLabel(resource), resources[resource].capacity),
    ),
  );
  markAll();
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => (dialog.onclose = resolve));
  if (!dialog.returnValue || state.edits !== edits) return false;
  const inputs = list.querySelectorAll("[type=number]");
  const answer = (resource, place) => {
    const capacity = capacityIn(inputs[place]);
    const isStillGuessed =
      dialog.returnValue !== "sure" && capacity === resources[resource].capacity;
    return isStillGuessed ? [] : capacityChanges(resource, capacity);
  };
  state.edit(guessed.flatMap(answer));
  return true;
}
