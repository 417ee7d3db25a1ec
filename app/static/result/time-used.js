// How much of its time a running job has used. Events only come with improvements.

import { byId, setText } from "../ui/dom.js";
import { number } from "../ui/words.js";

const TICK_MILLISECONDS = 250;
let ticker = null;

export function showTimeUsed(job) {
  clearInterval(ticker);
  const box = byId("time-used");
  const limit = job?.options.time_limit;
  box.hidden = job?.status !== "running" || !limit;
  if (box.hidden) return;
  const tick = () => {
    // This computer's clock may be off, so the job's own figures bound it.
    const byClock = (Date.now() - Date.parse(job.started_at)) / 1000;
    const used = Math.min(limit, Math.max(job.result?.elapsed ?? 0, byClock));
    box.firstElementChild.value = used / limit;
    setText(box.lastElementChild, `${number(Math.floor(used))} of ${number(limit)} s`);
  };
  tick();
  ticker = setInterval(tick, TICK_MILLISECONDS);
}
