// Wires the page together: which view is drawn from the state, and which control does what.

import { stop } from "./actions/following.js";
import { closeQuestion, openAddress } from "./actions/opening.js";
import { readAgain, readExample, readFile } from "./actions/reading.js";
import { ask, searchLonger, solve, takeAnswer } from "./actions/solving.js";
import { showAnswer } from "./answers/answer.js";
import { attachChanges, showChanges } from "./chart/changes-bar.js";
import { Gantt } from "./chart/gantt.js";
import { attachGestures } from "./chart/gestures.js";
import { attachNameColumn } from "./chart/name-column.js";
import { attachPinning } from "./chart/pinning.js";
import { attachDownloads, showDownloads } from "./output/downloads.js";
import { attachPrinting } from "./output/print.js";
import { attachFigures } from "./result/figures.js";
import { showReason } from "./result/reason.js";
import { showWorkspace } from "./result/workspace.js";
import { askForKey, watchKey } from "./server/api-key.js";
import { showCapacities } from "./setup/capacities.js";
import { askAboutGuesses } from "./setup/guesses.js";
import { attachHistory, showHistory } from "./setup/history.js";
import { showLeftChanges } from "./setup/left-changes.js";
import { showSource, watchForFiles } from "./setup/plan-source.js";
import { showReadingOptions } from "./setup/reading-options.js";
import { listAlgorithms, showSolveForm } from "./setup/solve-form.js";
import { keyInAddress, setAddress } from "./state/address.js";
import { isKept } from "./state/imports.js";
import { forgetOldRecords, hasChanges, recordKeys } from "./state/records.js";
import { state } from "./state/state.js";
import { byId, ignoreDoubleClicks, onSubmit, whileBusy } from "./ui/dom.js";
import { finishEditsInHand } from "./ui/edit-in-hand.js";
import { timeIn } from "./ui/time-field.js";

const gantt = new Gantt();
const actions = {
  ask,
  searchLonger,
  apply: takeAnswer,
  goTo: (task) => gantt.goTo(task),
  listChain: () => gantt.listOnly("chain"),
};

for (const view of [
  showSource,
  showReadingOptions,
  showCapacities,
  showSolveForm,
  showHistory,
  showLeftChanges,
  () => showAnswer(state, actions),
  showWorkspace,
  () => showReason(state, actions),
  showDownloads,
  showChanges,
  () => gantt.show(state),
])
  state.watch(view);

for (const attach of [
  attachGestures,
  attachPinning,
  attachNameColumn,
  attachPrinting,
  attachFigures,
])
  attach(gantt);
attachChanges(gantt, solve);
attachDownloads();
attachHistory();
watchForFiles(readFile);
ignoreDoubleClicks(".starts-job, #guess-dialog button");

const onClick = (id, work) => byId(id).addEventListener("click", () => work());
onClick("example", readExample);
onSubmit(byId("reading-form"), readAgain);
onSubmit(byId("solve-form"), () => solve());
onSubmit(byId("staffing-form"), () =>
  ask({ kind: "staffing", finish_by: timeIn(byId("finish-by")) }),
);
onClick("ask-bottlenecks", () => ask({ kind: "bottlenecks" }));
onClick("guessed", async () => (await askAboutGuesses()) && solve());
onClick("cancel", () => whileBusy(byId("cancel"), () => stop(state.version)));
onClick("answer-stop", () => whileBusy(byId("answer-stop"), () => stop(state.question)));
onClick("answer-show", () => state.update({ showsAnswer: !state.showsAnswer }));
onClick("answer-close", () => {
  closeQuestion();
  byId("tasks").focus();
});

// Another key may not see the job that is open.
const reopen = () => keyInAddress() && openAddress({ afresh: true });
watchKey(({ elsewhere }) => elsewhere && reopen());
onClick("key-open", async () => {
  if (await askForKey("Needed only if this server asks for one. An empty key forgets yours."))
    reopen();
});

addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='?']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  setAddress(keyInAddress(link.search));
  openAddress();
});
addEventListener("popstate", () => openAddress());
addEventListener("pagehide", () => finishEditsInHand());
addEventListener("beforeunload", (event) => {
  finishEditsInHand();
  if (recordKeys().some((key) => !isKept(key) && hasChanges(key))) event.preventDefault();
});

forgetOldRecords();
listAlgorithms();
openAddress();
