// Says where the changes are that waited in a plan when it was left.

import { addressOf } from "../state/address.js";
import { countChanges } from "../state/changes.js";
import { versionName } from "../state/labels.js";
import { recordOf } from "../state/records.js";
import { state } from "../state/state.js";
import { byId, setText } from "../ui/dom.js";
import { count } from "../ui/words.js";

const notice = byId("left-changes");

export function showLeftChanges({ left }) {
  const { name, changes = [] } = left ? recordOf(left) : {};
  notice.hidden = changes.length === 0;
  if (notice.hidden) return;
  const amount = countChanges(changes);
  setText(
    notice.querySelector("span"),
    `${count(amount, "change")} ${amount === 1 ? "is" : "are"} kept with`,
  );
  const link = notice.querySelector("a");
  link.setAttribute("href", addressOf(left));
  setText(link, `${name}, ${versionName(left).toLowerCase()}`);
}

notice.querySelector("button").addEventListener("click", () => state.update({ left: null }));
