// The names by which versions and questions are told apart.

import { moment } from "../ui/words.js";
import { isImportKey } from "./imports.js";
import { recordKeys, recordOf } from "./records.js";

/** Plans of one name share a count, so a file that is brought again goes on with its history. */
export function nextNumber(name) {
  const records = recordKeys()
    .map(recordOf)
    .filter((record) => record.name === name);
  return 1 + Math.max(0, ...records.map((record) => record.number ?? 0));
}

export const questionInWords = ({ kind, finish_by: date }) =>
  kind === "staffing" ? `Can we make ${moment(date)}?` : "What should I add?";

/** A job that another browser or a program has started is known only by its id. */
export function versionName(key) {
  const { number, solvedAs } = recordOf(key);
  if (isImportKey(key)) return solvedAs ? versionName(solvedAs) : "Unsolved";
  return number ? `Version ${number}` : `Job ${key.slice(0, 8)}`;
}

/** Such as "Version 3: Dig to 3 d". `asked` is the request of a job that is a question. */
export function labelOf(key, asked) {
  const { change, of } = recordOf(key);
  if (!asked) return [versionName(key), change].filter(Boolean).join(": ");
  return `${questionInWords(asked)} ${versionName(of ?? key)}${change ? `, with ${change}` : ""}`;
}
