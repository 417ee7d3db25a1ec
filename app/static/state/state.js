// All that the page knows of the open plan. Actions change it, and every view is drawn from it.

import { changesBetween } from "./changes.js";
import { Edits } from "./edits.js";
import { keepRecord, recordOf, watchRecords } from "./records.js";

class State {
  /** The version that the planner works from: a job, or an import that is not solved yet. */
  version = null;
  /** The plan as it would be sent now. It outlasts a replan, and so does its undo. */
  edits = null;
  /** The version before, whose schedule stays on show until the new one has its own. */
  previous = null;
  /** A question about the plan, and whether its schedule is the one on show. */
  question = null;
  showsAnswer = false;
  /** The file at hand, with the options and the project of its last good reading. */
  reading = null;
  /** Words for what is being read or opened, if anything is. */
  loading = null;
  /** Whether a job is on its way to the server. */
  isStarting = false;
  /** The version that was left while changes waited in it. */
  left = null;
  #views = [];

  /** Calls `view` after every change. */
  watch(view) {
    this.#views.push(view);
  }

  update(fields = {}) {
    const before = [this.version, this.question];
    Object.assign(this, fields);
    for (const run of before)
      if (run !== this.version && run !== this.question) run?.stopFollowing();
    for (const view of this.#views) view(this);
  }

  /** The run whose schedule the figures, the chart, the print and the downloads are of. */
  get shown() {
    const { version, previous, question } = this;
    if (question?.schedule && (this.showsAnswer || !version.job)) return question;
    return previous && !version.schedule && !version.hasEnded ? previous : version;
  }

  /** The changes that no version has yet. */
  get waiting() {
    return this.version ? changesBetween(this.version.plan.project, this.edits) : [];
  }

  /** Opens a version with the edits that were kept for it, or with `null` closes the plan. */
  open(version, fields = {}) {
    const left = this.waiting.length ? this.version.key : this.left;
    const edits = version && new Edits(version.plan.project, recordOf(version.key));
    const afresh = {
      previous: null,
      question: null,
      showsAnswer: false,
      reading: null,
      loading: null,
    };
    this.update({
      ...afresh,
      version,
      edits,
      left: left === version?.key ? null : left,
      ...fields,
    });
  }

  /** Makes a job the plan's next version. What was edited since it was sent goes on waiting. */
  advance(version) {
    const before = this.version;
    const previous = before.schedule ? before : this.previous;
    this.#keep(version);
    keepRecord(before.key, { changes: [], done: [], undone: [] });
    this.update({ version, previous, question: null, showsAnswer: false, left: null });
  }

  /** Takes some changes as one step. */
  edit(changes) {
    this.#step(this.edits.change(changes));
  }

  /** Like `redo`, gives the changes of the step, if there is one. */
  undo() {
    return this.#step(this.edits.undo());
  }

  redo() {
    return this.#step(this.edits.redo());
  }

  discard() {
    this.edit(changesBetween(this.edits, this.version.plan.project));
  }

  #step(changes) {
    if (!changes) return null;
    this.#keep(this.version);
    this.update();
    return changes;
  }

  #keep({ key, plan }) {
    const { done, undone } = this.edits;
    keepRecord(key, {
      name: plan.name,
      changes: changesBetween(plan.project, this.edits),
      done,
      undone,
    });
  }
}

export const state = new State();

// Another tab on the same version must not write over this one's edits, nor this over its.
watchRecords((key) => {
  if (key === state.version?.key) state.edits.restore(state.version.plan.project, recordOf(key));
  state.update();
});
