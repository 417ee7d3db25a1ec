// "How to read this file": the import's options, under the names that a planner sees.

import { byId } from "../ui/dom.js";

// The server ends a message with this sentence where an option would help.
const ADVICE = /(?<=\.) Set the option (\w+) to (?!.*\. Set the option ).*$/;

const reading = byId("reading");
const form = byId("reading-form");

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

export function chosenOptions() {
  const { capacities, ...others } = Object.fromEntries(new FormData(form));
  const each = capacities.split(";").map((item) => ["capacity", item.trim()]);
  return [...Object.entries(others), ...each].filter(([, value]) => value !== "");
}

export function resetOptions(offered) {
  form.reset();
  reading.open = false;
  reading.hidden = !offered;
}
