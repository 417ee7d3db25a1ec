// Why a search ended, and whether a longer one is worth the wait.

import { number } from "../ui/words.js";

// What is proven stands beside the date, with what it rests on.
const ENDINGS = {
  time_limit: "time limit reached",
  max_schedules: "schedule limit reached",
  stall_limit: "no longer improving",
};
const LONGER_SECONDS = [10, 60, 300, 1800];

/** Analyses that an earlier release stored say "exhausted" where the time ran out. */
function stopReason({ result, options }) {
  const hasUsedItsTime = result.elapsed >= 0.9 * (options.time_limit ?? Infinity);
  return result.stop_reason === "exhausted" && hasUsedItsTime ? "time_limit" : result.stop_reason;
}

export const endingInWords = (job) => ENDINGS[stopReason(job)];

/** The seconds into the search at which its best schedule was found. A bound may rise later. */
function foundAt(trace) {
  const cost = (point) => [point.weighted_lateness, point.objective_value, point.makespan].join();
  return trace.find((point) => cost(point) === cost(trace.at(-1))).elapsed;
}

/** For a search that the clock cut short: `words` on more time, and the `seconds` to offer. */
export function moreTime({ job, trace, tracedResult }) {
  const { result, options } = job;
  if (
    result.optimal ||
    stopReason(job) !== "time_limit" ||
    tracedResult !== result ||
    !trace.length
  )
    return null;
  const seconds = LONGER_SECONDS.find((each) => each >= 3 * options.time_limit);
  const quiet = result.elapsed - foundAt(trace);
  const words =
    quiet < result.elapsed / 2
      ? "The search was still improving, so more time would probably help."
      : `Nothing better came in the last ${number(Number(quiet.toPrecision(2)))} s.`;
  return { words, seconds };
}
