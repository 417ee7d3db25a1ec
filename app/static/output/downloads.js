// Saving an export. A plain link could not send the API key.

import { jobPath, request, requestJson } from "../server/api.js";
import { byId, html } from "../ui/dom.js";
import { Filter } from "../chart/filter.js";
import { showList } from "../ui/notices.js";
import { count } from "../ui/words.js";

const KEEP_MILLISECONDS = 60_000;
// The other formats go back into a planning tool, which needs the whole plan.
const FILTERED = ["csv", "xlsx", "svg"];

export function showUnwritten(warnings) {
  const headline = `${count(warnings.length, "warning")} about your own file, as it was saved`;
  showList(byId("unwritten"), headline, warnings);
  byId("unwritten").open = true;
}

const fileWords = (text) =>
  text
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, " ")
    .trim()
    .slice(0, 80);

/** `signal` says when the job is no longer on show. The file is saved all the same. */
export async function download({ job, plan }, { format, suffix }, signal) {
  const filter = FILTERED.includes(format) ? new Filter(plan) : null;
  const query = new URLSearchParams([["format", format], ...(filter?.query ?? [])]);
  const response = await request(jobPath(job.id, `/export?${query}`));
  const address = URL.createObjectURL(await response.blob());
  const stem = [fileWords(plan.name), "schedule", fileWords(filter?.inWords ?? "")].join(" ");
  html("a", { href: address, download: `${stem.trim()}${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEEP_MILLISECONDS);
  if (Number(response.headers.get("Export-Warnings")))
    showUnwritten((await requestJson(jobPath(job.id, "/export/warnings"), { signal })).warnings);
}
