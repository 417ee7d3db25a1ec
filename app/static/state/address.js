// The page's address names what is open: `?job=ID`, or `?plan=KEY` for an unsolved import.

import { isImportKey } from "./imports.js";

export const addressOf = (key) =>
  key ? `?${new URLSearchParams({ [isImportKey(key) ? "plan" : "job"]: key })}` : location.pathname;

export function keyInAddress(search = location.search) {
  const query = new URLSearchParams(search);
  return query.get("job") || query.get("plan") || null;
}

/** With `replace`, the browser's Back passes over the address that is left. */
export function setAddress(key, { replace = false } = {}) {
  if (key === keyInAddress()) return;
  history[replace ? "replaceState" : "pushState"](null, "", addressOf(key));
}
