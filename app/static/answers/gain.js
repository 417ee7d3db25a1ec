// What more of one resource brings: an earlier end, less lateness, or a violation mended.

import { briefMoment, listInWords } from "../ui/words.js";

function mendedInWords(plan, { kind, tasks, resource, detail }) {
  const [first, second] = tasks.map((id) => plan.label(plan.taskIndex.get(id)));
  const name = () => plan.resourceLabel(plan.resourceIndex.get(resource));
  if (kind === "deadline") return `meets the deadline of ${first}`;
  if (kind === "link_into_pin") return `gets ${first} done in time for ${second}`;
  if (kind === "capacity") return `removes an overload of ${name()}`;
  if (kind === "budget") return `keeps ${name()} within its total`;
  return `mends “${detail}”`;
}

export class Gain {
  /** `saving` is a row of the answer, and `suffix` is that of its fields for no limit, if any. */
  constructor({ plan, timeline, job }, saving, suffix = "") {
    const { makespan } = job.result;
    this.saved = saving[`saved${suffix}`];
    this.finishAt = saving[`finish_at${suffix}`];
    const end = makespan - this.saved;
    this.worked = Math.max(0, timeline.workedBetween(end, makespan));
    this.length =
      this.saved && timeline.lengthBetween(Math.min(end, makespan), Math.max(end, makespan));
    const mends = (saving[`mends${suffix}`] ?? []).map((each) => mendedInWords(plan, each));
    const isLessLate = saving[`lateness_saved${suffix}`] > 0;
    this.mended = mends.length
      ? listInWords([...new Set(mends)], 3)
      : isLessLate && "lessens the lateness";
    this.helps = this.saved > 0 || Boolean(this.mended);
  }

  /** Follows the resource's name in a sentence. */
  get inWords() {
    const { saved, length, mended } = this;
    if (saved < 0) return `${mended}, though the plan ends ${length} later`;
    return [saved > 0 && `saves ${length}`, mended].filter(Boolean).join(" and ");
  }

  /** Stands under a heading that ends in "saves". */
  get brief() {
    const { saved, length, mended, finishAt } = this;
    if (!this.helps) return "nothing";
    if (saved <= 0) return this.inWords;
    return [length, finishAt && `ends ${briefMoment(finishAt)}`, mended].filter(Boolean).join(", ");
  }
}
