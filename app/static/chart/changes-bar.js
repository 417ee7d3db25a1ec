// The bar under the chart: undo and redo, the changes that wait, and the ways to replan.

import { offeredGoals } from "../setup/solve-form.js";
import { changesInWords, countChanges } from "../state/changes.js";
import { isKept } from "../state/imports.js";
import { state } from "../state/state.js";
import { byId, setText } from "../ui/dom.js";
import { isInHand } from "../ui/edit-in-hand.js";
import { announce } from "../ui/notices.js";
import { count } from "../ui/words.js";

const MAX_IN_TOOLTIP = 30;

export function showChanges({ version, edits, waiting }) {
  if (!version) return;
  // Unlike `disabled`, this keeps the focus on a button that has taken its last step.
  byId("undo").ariaDisabled = edits.done.length === 0 || null;
  byId("redo").ariaDisabled = edits.undone.length === 0 || null;
  byId("changes").hidden = waiting.length === 0;
  byId("changes-unkept").hidden = waiting.length === 0 || isKept(version.key);
  if (!waiting.length) return;
  const amount = countChanges(waiting);
  const words = `${count(amount, "change")} ${amount === 1 ? "waits" : "wait"}`;
  setText(byId("changes-count"), `${words}: ${changesInWords(version, waiting)}`);
  byId("changes-count").title = changesInWords(version, waiting, MAX_IN_TOOLTIP);
  const offered = offeredGoals(state);
  byId("replan").hidden = !version.job;
  for (const button of byId("replan").querySelectorAll("button"))
    button.hidden = !offered[button.value];
}

/** Text that is being typed has the browser's own undo. */
function isForPlan({ target }) {
  if (!state.version || target.closest("dialog")) return false;
  if (!target.matches("input:not([type=checkbox])")) return true;
  return Boolean(target.closest("#task-editor, #capacities")) && !isInHand(target);
}

export function attachChanges(gantt, solve) {
  function step(direction) {
    const changes = state[direction]();
    if (!changes) return;
    const task = changes.find(({ list }) => list === "tasks")?.index;
    if (task !== undefined) gantt.select(task);
    announce(
      `${direction === "undo" ? "Undone" : "Redone"}: ${changesInWords(state.version, changes)}.`,
    );
  }

  byId("undo").addEventListener("click", () => step("undo"));
  byId("redo").addEventListener("click", () => step("redo"));
  addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
    if ((key !== "z" && key !== "y") || !isForPlan(event)) return;
    event.preventDefault();
    step(key === "z" && !event.shiftKey ? "undo" : "redo");
  });
  byId("discard").addEventListener("click", () => {
    state.discard();
    byId("tasks").focus();
  });
  for (const button of byId("replan").querySelectorAll("button")) {
    button.addEventListener("click", () => {
      byId("tasks").focus();
      solve(button.value);
    });
  }
}
