// A plan's tasks and resources as the planner has edited them, and the steps that led there.

import { isSame } from "./changes.js";

const MAX_STEPS = 100;

export class Edits {
  constructor(project, kept) {
    this.restore(project, kept);
  }

  /** Starts from a project and its changes. `done` and `undone` hold what reverses each step. */
  restore(project, { changes = [], done = [], undone = [] }) {
    this.tasks = [...project.tasks];
    this.resources = [...(project.resources ?? [])];
    Object.assign(this, { done, undone });
    this.#apply(changes);
  }

  /** Each of these three gives the changes that it made, or null if it made none. */
  change(changes) {
    const real = changes.filter((change) => !isSame(this.#valueOf(change), change.value));
    if (!real.length) return null;
    this.done = [...this.done, this.#apply(real)].slice(-MAX_STEPS);
    this.undone = [];
    return real;
  }

  undo() {
    return this.#move(this.done, this.undone);
  }

  redo() {
    return this.#move(this.undone, this.done);
  }

  #move(from, to) {
    const changes = from.pop() ?? null;
    if (changes) to.push(this.#apply(changes));
    return changes;
  }

  #valueOf({ list, index, field }) {
    return this[list][index][field];
  }

  /** Gives what reverses the changes. Items are replaced, since versions share them. */
  #apply(changes) {
    const reverse = changes.map((change) => ({ ...change, value: this.#valueOf(change) }));
    for (const { list, index, field, value } of changes)
      this[list][index] = { ...this[list][index], [field]: value };
    return reverse;
  }
}
