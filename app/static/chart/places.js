// Where the planner was in each listing, so that clearing a search or a filter goes back there.

export class Places {
  #left = new Map();
  #present = null;

  /**
   * Notes the place in the present listing, and gives the one to take in the next, or null if that
   * is the same listing. It has the `top` to scroll to, and whether the selected task `isPicked`
   * from a search that has just been cleared, and so is where the planner wants to be.
   */
  turnTo({ view, filter, query }, { top, selected }) {
    const before = this.#present;
    const key = JSON.stringify([view, filter.query, query]);
    this.#present = { key, query };
    if (!before || before.key === key) return null;
    if (!before.query) this.#left.set(before.key, { top, selected });
    const place = this.#left.get(key);
    const isCleared = Boolean(before.query) && !query;
    return {
      top: place?.top ?? 0,
      isPicked: isCleared && selected >= 0 && selected !== place?.selected,
    };
  }
}
