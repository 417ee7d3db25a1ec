// Which summaries are folded.

export class Folds {
  inPlan = new Set();
  /** A filter is to show its tasks, so it has folds of its own, and starts with none. */
  inFilter = new Set();

  reveal(plan, task) {
    for (let up = plan.parent[task]; up >= 0; up = plan.parent[up]) {
      this.inPlan.delete(up);
      this.inFilter.delete(up);
    }
  }
}

/** What "Fold all" folds. A summary over all the others stays open, or it alone would show. */
export function foldable(plan) {
  const summaries = new Set(plan.summariesUpwards);
  for (let level = plan.roots; level.length === 1; level = plan.children[level[0]]) {
    const [only] = level;
    if (plan.children[only].some((child) => summaries.has(child))) summaries.delete(only);
  }
  return summaries;
}
