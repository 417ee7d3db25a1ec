// Errors, lists of warnings, and what is said aloud to a screen reader.

import { byId, html, setText } from "./dom.js";

const MAX_LISTED = 1000;
const NO_SUCH_JOB = "It was deleted, it belongs to another API key, or the address is incomplete.";

export function clearError() {
  byId("error").hidden = true;
}

/** Says what did not work, then why. A request that we gave up ourselves is no error. */
export function showError(headline, error) {
  if (error.name === "AbortError") return;
  if (!error.reasons) console.error(error);
  const reasons = error.reasons ?? ["Something went wrong in this page. Reload it and try again."];
  const box = byId("error");
  box.hidden = false;
  box.replaceChildren(
    html("button", { type: "button", class: "quiet", click: clearError }, "Dismiss"),
    html("strong", {}, headline),
    reasons.length === 1
      ? html("p", {}, reasons[0])
      : html("ul", { tabindex: 0 }, ...reasons.map((reason) => html("li", {}, reason))),
  );
  box.scrollIntoView({ block: "nearest" });
}

/** As `showError`, for a request about one job. */
export function showJobError(headline, error) {
  if (error.status === 404) showError("There is no such job.", { reasons: [NO_SUCH_JOB] });
  else showError(headline, error);
}

/** Fills a <details> notice, and hides it when there is nothing to list. */
export function showList(notice, headline, texts, total = texts.length) {
  notice.hidden = texts.length === 0;
  setText(notice.querySelector("summary"), headline);
  const listed = texts.slice(0, MAX_LISTED);
  if (total > listed.length) listed.push(`And ${total - listed.length} more.`);
  const list = notice.querySelector("ul");
  if (list.textContent === listed.join("")) return;
  list.replaceChildren(...listed.map((text) => html("li", {}, text)));
}

export const announce = (text) => setText(byId("announcer"), text);
