// One sentence on why the plan ends when it does, and one on whether more time would help.

import { byId, html, setText } from "../ui/dom.js";
import { briefMoment, count, number } from "../ui/words.js";
import { moreTime } from "./ending.js";

const MAX_NAMED = 3;
let drawn = null;

/** What holds a task, if that is a date and no other task. */
function dateThatHolds({ plan, times }, task) {
  const { waits_for: reason, start, start_at: startAt } = times[task];
  const date = briefMoment(startAt ?? start);
  if (reason?.kind === "pin") return `is pinned to ${date}`;
  if (reason?.kind === "release") return `may not start before ${date}`;
  if (reason?.kind === "planned") return `stays at its planned start, ${date}`;
  if (reason?.kind !== "resource" || reason.task != null) return null;
  return `waits until ${date} for ${plan.resourceLabel(plan.resourceIndex.get(reason.resource))}`;
}

/** Such as "5 of them wait for a resource, most often Builders". */
function resourceWaits({ plan, times }, tasks) {
  const waits = tasks
    .map((task) => times[task].waits_for)
    .filter((each) => each?.kind === "resource");
  if (!waits.length) return null;
  const byResource = [...Map.groupBy(waits, ({ resource }) => resource)].sort(
    (a, b) => b[1].length - a[1].length,
  );
  const names = byResource.map(([id]) => plan.resourceLabel(plan.resourceIndex.get(id)));
  const subject = `${number(waits.length)} of them ${waits.length === 1 ? "waits" : "wait"} for`;
  if (names.length === 1) return `${subject} ${names[0]}`;
  if (names.length <= MAX_NAMED)
    return `${subject} ${names.slice(0, -1).join(", ")} or ${names.at(-1)}`;
  const isClear = byResource[0][1].length > byResource[1][1].length;
  return `${subject} a resource, ${isClear ? "most often" : "such as"} ${names[0]}`;
}

function sentence(schedule, { goTo, listChain }) {
  const { plan, result } = schedule;
  const chain = [...schedule.chain];
  if (!chain.length) return [];
  const button = (words, click) =>
    html("button", { type: "button", class: "quiet", title: words, click }, words);
  const named = (task) => button(plan.label(task), () => goTo(task));
  // Whatever comes before the last date on the chain could be quicker, and the end would stay.
  const held = chain.findLastIndex((task) => dateThatHolds(schedule, task));
  const date = held >= 0 && dateThatHolds(schedule, chain[held]);
  if (chain.length === 1)
    return ["The end is set by ", named(chain[0]), date ? `, which ${date}.` : " alone."];

  const last = chain.length - 1;
  const waits = resourceWaits(schedule, chain.slice(held + 1));
  const parts = [
    "The end is set by ",
    button(`a chain of ${count(chain.length, "task")}`, listChain),
    " from ",
    named(chain[0]),
  ];
  if (held === 0) parts.push(`, which ${date},`);
  parts.push(" to ", named(chain[last]));
  if (held === last) return [...parts, `, which ${date}.`];
  if (held > 0)
    return [
      ...parts,
      ", in which ",
      named(chain[held]),
      ` ${date}${waits ? ` and then ${waits}` : ""}.`,
    ];
  if (waits) return [...parts, `, and ${waits}.`];
  const isShortest = result.makespan === result.comparison?.unlimited_makespan;
  return [...parts, isShortest ? ", which more resources would not shorten." : "."];
}

export function showReason({ shown, version }, actions) {
  if (!shown?.schedule) return;
  const parts = sentence(shown.schedule, actions);
  // A button that is drawn again would lose the focus, or a click.
  const words = parts.map((part) => part.textContent ?? part).join("");
  if (shown !== drawn || words !== byId("reason").textContent)
    byId("reason").replaceChildren(...parts);
  drawn = shown;

  const more = shown === version && shown.hasEnded && moreTime(shown);
  byId("more-time").hidden = !more;
  if (!more) return;
  const [advice, button] = byId("more-time").children;
  setText(advice, more.words);
  button.hidden = !more.seconds;
  if (!more.seconds) return;
  setText(
    button,
    `Search for ${more.seconds > 60 ? `${more.seconds / 60} min` : `${more.seconds} s`} more`,
  );
  button.onclick = () => actions.searchLonger(more.seconds);
}
