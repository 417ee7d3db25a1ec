// An input for a time: a date if the plan has a calendar, and otherwise a number.

// A year passes through 2, 20 and 202 as it is typed, and none of those is meant.
const RANGES = {
  number: { min: "0", max: "1000000000" },
  date: { min: "1000-01-01", max: "9999-12-31" },
  "datetime-local": { min: "1000-01-01T00:00", max: "9999-12-31T23:59" },
};

/** Makes the input fit the plan, and keeps its value if it did already. */
export function fitTimeField(input, plan, datedType = "date") {
  const type = plan.project.calendar ? datedType : "number";
  // Setting a limit, even the same one, makes a browser forget the keys typed so far.
  if (input.max !== RANGES[type].max) Object.assign(input, { value: "", type, ...RANGES[type] });
}

/** An ISO date or a number. It is `undefined` for a field that is empty or half filled. */
export function timeIn(input) {
  if (input.value === "" || !input.validity.valid) return undefined;
  return input.type === "number" ? input.valueAsNumber : input.value;
}
