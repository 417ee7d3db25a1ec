// The warnings that still hold for a run, in the planner's names.

import { inNames } from "../plan/naming.js";
import { inPageWords } from "../setup/reading-options.js";

// The import's warnings about capacities, each with the test of whether the planner has since
// settled a resource that it lists. `said` is the capacity that the warning gives for it.
const SETTLED = [
  [/^No capacity is given/, (resource) => !resource.capacity_guessed],
  [/^At its maximum a resource needs/, (resource, said) => resource.capacity !== said],
  [/^Most of a resource's tasks need more/, (resource) => resource.capacity !== null],
];
const PARTS = /^(.*?: )(.*)(\. Set the option .*)$/;
const PLACE = /^'(.*)' has ([^,]+)/;

/** A warning without the resources that are settled, or nothing if that is all of them. */
function stillOpen(plan, warning) {
  const isSettled = SETTLED.find(([opening]) => opening.test(warning))?.[1];
  const [, message, places, advice] = warning.match(PARTS) ?? [];
  if (!isSettled || !places) return warning;
  const open = places.split("; ").filter((place) => {
    const [, id, said] = place.match(PLACE) ?? [];
    const resource = plan.resources[plan.resourceIndex.get(id)];
    // A long list ends in "and 5 more", which may be any of the others.
    if (!resource) return !plan.resources.every((each) => isSettled(each, each.capacity));
    return !isSettled(resource, Number(said));
  });
  return open.length ? message + open.join("; ") + advice : [];
}

/** Those of the search, which the server words in ids. */
export function searchWarnings({ plan, schedule }) {
  const warnings = schedule?.result.warnings ?? [];
  return warnings.length ? warnings.map(inNames(plan.project)) : [];
}

export function warningsOf(run) {
  const imported = run.warnings.flatMap((warning) => stillOpen(run.plan, warning));
  return [...imported.map(inPageWords), ...searchWarnings(run)];
}
