// Following a job to its end. EventSource cannot send a key, so events come through fetch.

import { ApiError, jobPath, request } from "./api.js";

const RETRY_MILLISECONDS = 1500;

async function* readEvents(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let partial = "";
  let event = { name: "", data: "" };
  for (;;) {
    // A broken connection ends the stream like any other: the caller connects again.
    const { value, done } = await reader.read().catch(() => ({ done: true }));
    if (done) return;
    const lines = value.split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop();
    for (const line of lines) {
      if (line.startsWith("event:")) event.name = line.slice(6).trim();
      else if (line.startsWith("data:")) event.data += line.slice(5);
      else if (!line.trim() && event.name) {
        yield event;
        event = { name: "", data: "" };
      }
    }
  }
}

/** Repeats `attempt` until it gives something, and calls `onLost` each time that it does not. */
export async function untilAnswered(attempt, { signal, onLost }) {
  for (;;) {
    try {
      const answer = await attempt();
      if (answer) return answer;
    } catch (error) {
      if (!error.mayPass) throw error;
    }
    signal.throwIfAborted();
    onLost();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

/** Calls `onJob` with each state of the job, and `onLost` whenever contact is lost. */
export function followJob(id, { signal, onJob, onLost }) {
  async function reachesTheEnd() {
    const response = await request(jobPath(id, "/events"), { signal });
    for await (const { name, data } of readEvents(response)) {
      signal.throwIfAborted();
      if (name === "deleted") throw new ApiError(404);
      if (name === "progress" || name === "end") onJob(JSON.parse(data));
      if (name === "end") return true;
    }
    return false;
  }
  return untilAnswered(reachesTheEnd, { signal, onLost });
}
