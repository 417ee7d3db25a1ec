// Saving an export. A plain link could not send the API key.

import { chosenFilter } from "../chart/filter.js";
import { jobPath, request, requestJson } from "../server/api.js";
import { state } from "../state/state.js";
import { byId, html, setText, whileBusy } from "../ui/dom.js";
import { clearError, showJobError, showList } from "../ui/notices.js";
import { count } from "../ui/words.js";

const KEEP_MILLISECONDS = 60_000;
// The other formats go back into a planning tool, which needs the whole plan.
const FILTERED = ["csv", "xlsx", "svg"];

let drawn = null;

function showUnwritten(warnings) {
  const headline = `${count(warnings.length, "warning")} about your own file, as it was saved`;
  showList(byId("unwritten"), headline, warnings);
  byId("unwritten").open = true;
}

// Three such parts and a suffix fit the 255 bytes of a file's name.
const MAX_PART_BYTES = 78;

/** Keeps the point of a decimal, and nothing else that a file system may mind. */
function fileWords(text) {
  const words = text.match(/(?:[\p{L}\p{M}\p{N}]|(?<=\d)\.(?=\d))+/gu) ?? [];
  const all = words.join(" ");
  const { read } = new TextEncoder().encodeInto(all, new Uint8Array(MAX_PART_BYTES));
  return all.slice(0, read).trim();
}

/** The file is saved even if the page has turned to something else meanwhile. */
async function download(run, { format, suffix }) {
  const { key, plan, label } = run;
  const filter = FILTERED.includes(format) ? chosenFilter(plan) : null;
  const query = new URLSearchParams([["format", format], ...(filter?.query ?? [])]);
  const response = await request(jobPath(key, `/export?${query}`));
  const address = URL.createObjectURL(await response.blob());
  const parts = [plan.name, label, filter?.inWords ?? ""].map(fileWords).filter(Boolean);
  html("a", { href: address, download: `${parts.join(" - ")}${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEEP_MILLISECONDS);
  if (!Number(response.headers.get("Export-Warnings"))) return;
  const { warnings } = await requestJson(jobPath(key, "/export/warnings"));
  if (run === state.shown) showUnwritten(warnings);
}

export function showDownloads({ shown }) {
  if (shown !== drawn) showUnwritten([]);
  drawn = shown;
  const suffix = shown?.job?.source_suffix;
  byId("downloads").hidden = byId("printing").hidden = !shown?.schedule;
  byId("own-file").hidden = !suffix;
  byId("own-file").dataset.suffix = suffix ?? "";
  setText(byId("own-file"), `Your own file (${suffix})`);
}

export function attachDownloads() {
  for (const button of byId("downloads").querySelectorAll("button")) {
    const attempt = () =>
      download(state.shown, button.dataset).then(clearError, (error) =>
        showJobError("The file could not be made.", error),
      );
    button.addEventListener("click", () => whileBusy(button, attempt));
  }
}
