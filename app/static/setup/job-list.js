// The server's newest jobs, kept up to date.

import { watchKey } from "../server/api-key.js";
import { requestJson } from "../server/api.js";
import { isUnderWay } from "../state/run.js";

const PAGE_SIZE = 8;
const MAX_PAGE_SIZE = 500;
const POLL_MILLISECONDS = 2000;

export class JobList {
  /** Null until the server has answered. */
  jobs = null;
  hasOlder = false;
  problem = "";
  #wanted = PAGE_SIZE;
  #latestRequest = 0;
  #timer = null;

  constructor(onChange) {
    this.onChange = onChange;
    // Other tabs and programs start and delete jobs too.
    addEventListener("focus", () => this.load());
    watchKey(() => {
      this.jobs = null;
      onChange();
      this.load({ quiet: false });
    });
  }

  loadOlder() {
    this.#wanted += PAGE_SIZE;
    return this.load({ quiet: false });
  }

  async load({ quiet = true } = {}) {
    const request = ++this.#latestRequest;
    const found = await this.#fetch(quiet).catch((error) => ({
      problem: error.message,
      // Through an outage the last list is better than none, but a refused key has no jobs.
      ...(!error.mayPass && { jobs: null, hasOlder: false }),
      mayPass: error.mayPass,
    }));
    if (request !== this.#latestRequest) return;
    const { mayPass, ...fields } = found;
    Object.assign(this, fields);
    clearTimeout(this.#timer);
    if (mayPass || this.jobs?.some(isUnderWay))
      this.#timer = setTimeout(() => this.load(), POLL_MILLISECONDS);
    this.onChange();
  }

  async #fetch(quiet) {
    const jobs = [];
    let cursor = null;
    do {
      const limit = Math.min(MAX_PAGE_SIZE, this.#wanted - jobs.length);
      const query = new URLSearchParams({ limit, ...(cursor && { cursor }) });
      const page = await requestJson(`jobs?${query}`, { quiet });
      jobs.push(...page.jobs);
      cursor = page.next_cursor;
    } while (cursor && jobs.length < this.#wanted);
    return { jobs, hasOlder: Boolean(cursor), problem: "" };
  }
}
