// Which tasks the chart lists, and in what order.

function outlineOrder(plan, folded) {
  const rows = [];
  const pending = plan.roots.toReversed();
  while (pending.length) {
    const task = pending.pop();
    rows.push(task);
    if (folded.has(task)) continue;
    for (const child of plan.children[task].toReversed()) pending.push(child);
  }
  return rows;
}

function ordered({ plan, schedule, baseline }, view, folded) {
  if (schedule && view === "chain") return [...schedule.chain];
  const rows = outlineOrder(plan, folded);
  if (!schedule || view === "outline") return rows;
  if (view === "late") return rows.filter((task) => schedule.isLate(task));
  if (view === "moved") return rows.filter((task) => baseline?.hasMoved(schedule, task));
  const { times } = schedule;
  return rows
    .filter((task) => plan.kind(task) !== "summary")
    .sort((a, b) => times[a].start - times[b].start || times[a].finish - times[b].finish);
}

/** `rows` has the task of each row, and `rowOf` the row of each task or -1. */
export function listingOf(plan, rows, nested) {
  const rowOf = new Int32Array(plan.tasks.length).fill(-1);
  rows.forEach((task, row) => (rowOf[task] = row));
  return { rows, rowOf, nested };
}

export function listRows(gantt, { view, query }) {
  const { plan, schedule, filter, folded } = gantt;
  const nested = (view === "outline" || !schedule) && !query;
  let rows = ordered(gantt, view, nested ? folded : new Set());
  if (query) rows = rows.filter((task) => plan.matches(task, query));
  if (filter.isSet) {
    const kept = filter.kept(schedule);
    rows = rows.filter((task) => kept.has(task));
  }
  return listingOf(plan, rows, nested);
}
