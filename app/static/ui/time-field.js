// An input for a time: a date if the plan has a calendar, and otherwise a number.

/** Makes the input fit the plan, and keeps its value if it did already. */
export function fitTimeField(input, plan, datedType = "date") {
  const type = plan.project.calendar ? datedType : "number";
  if (input.type !== type) Object.assign(input, { value: "", type });
  const last = { number: "1000000000", date: "9999-12-31", "datetime-local": "9999-12-31T23:59" };
  Object.assign(input, { min: type === "number" ? "0" : "", max: last[type] });
}

/** An ISO date or a number. It is `undefined` for a field that is empty or half filled. */
export function timeIn(input) {
  if (input.value === "" || !input.validity.valid) return undefined;
  return input.type === "number" ? input.valueAsNumber : input.value;
}
