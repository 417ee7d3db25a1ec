// "How to read this file": the import's options, under the names that a planner sees.

import { state } from "../state/state.js";
import { byId } from "../ui/dom.js";

// The server ends a message with this sentence where an option would help.
const ADVICE = /(?<=\.) Set the option (\w+) to (?!.*\. Set the option ).*$/;

const reading = byId("reading");
const form = byId("reading-form");
let filledFrom = null;

const fieldFor = (text) => form.querySelector(`[name="${text.match(ADVICE)?.[1]}"]`);

/** Points to the field in place of naming the option, or says nothing if it is not on show. */
export function inPageWords(text) {
  const label = reading.hidden ? null : fieldFor(text)?.labels[0].firstChild.data.trim();
  return text.replace(ADVICE, label ? ` Set “${label}” under “How to read this file”.` : "");
}

/** Opens the options at the one that a refusal asks for, if it asks for one. */
export function offerOption(reasons) {
  const field = reasons.map(fieldFor).find(Boolean);
  if (!field) return;
  reading.open = true;
  field.focus();
}

export function pointAtOptions() {
  reading.open = true;
  form.querySelector("button").focus();
}

/** By name, the fields that are not empty. */
export function chosenOptions() {
  const fields = [...new FormData(form)].map(([name, value]) => [name, value.trim()]);
  return Object.fromEntries(fields.filter(([, value]) => value !== ""));
}

/** As the route of an import takes them. */
export function optionsQuery({ capacities = "", ...others }) {
  const each = capacities.split(";").map((item) => ["capacity", item.trim()]);
  return [...Object.entries(others), ...each.filter(([, value]) => value !== "")];
}

export const hasUnappliedOptions = () =>
  Boolean(state.reading) &&
  JSON.stringify(chosenOptions()) !== JSON.stringify(state.reading.options);

const markUnapplied = () => (byId("unapplied").hidden = !hasUnappliedOptions());

export function showReadingOptions({ reading: atHand }) {
  // The form is the planner's own for as long as the file is the same.
  if (atHand?.file !== filledFrom) {
    filledFrom = atHand?.file;
    form.reset();
    for (const [name, value] of Object.entries(atHand?.options ?? {}))
      form.elements[name].value = value;
    reading.open = false;
    reading.hidden = !atHand?.file.hasOptions;
  }
  markUnapplied();
}

form.addEventListener("input", markUnapplied);
