// Requests to the public API. Paths are relative, so a proxy may add a prefix.

import { apiKey, askForKey, declinedSince } from "./api-key.js";

const PLAIN_WORDS = {
  0: "The server cannot be reached. Check that it is running, then try again.",
  401: "This server needs an API key. Enter yours under “API key”.",
  413: "It is larger than this server accepts.",
  429: "The server is busy. Try again in a moment.",
};

/** A request that failed, with `reasons` fit to show. Status 0 is no answer at all. */
export class ApiError extends Error {
  constructor(status, problem = {}) {
    const given = problem.errors?.map((fault) => fault.detail) ?? [];
    if (!given.length && problem.detail && status !== 401) given.push(problem.detail);
    const fallback = PLAIN_WORDS[status] ?? `The server had a problem (HTTP ${status}).`;
    super(given[0] ?? fallback);
    this.status = status;
    this.reasons = given.length ? given : [fallback];
  }

  get mayPass() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/** A request that the planner did not ask for is `quiet`: it never brings up the key's dialog. */
export async function request(path, { headers, quiet = false, ...options } = {}) {
  for (;;) {
    const key = apiKey();
    const sentAt = performance.now();
    const authorised = key ? { ...headers, Authorization: `Bearer ${key}` } : headers;
    const response = await fetch(path, { ...options, headers: authorised }).catch((error) => {
      throw error.name === "AbortError" ? error : new ApiError(0);
    });
    if (response.ok) return response;
    const problem = await response.json().catch(() => null);
    if (response.status === 401 && !quiet && !declinedSince(sentAt)) {
      const reason = key
        ? "The server did not accept that key. Enter another."
        : "This server needs an API key. Whoever runs it can give you one.";
      if (key !== apiKey() || (await askForKey(reason))) continue;
    }
    throw new ApiError(response.status, problem ?? {});
  }
}

export const requestJson = async (path, options) => (await request(path, options)).json();

export const jobPath = (id, rest = "") => `jobs/${encodeURIComponent(id)}${rest}`;

export const submitJob = (body) =>
  requestJson("jobs", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });

/** A job's source in base64, as another job's body takes it. */
export async function fetchSource(id) {
  const file = await (await request(jobPath(id, "/source"))).blob();
  const reader = new FileReader();
  await new Promise((resolve, reject) => {
    Object.assign(reader, { onload: resolve, onerror: () => reject(reader.error) });
    reader.readAsDataURL(file);
  });
  return reader.result.slice(reader.result.indexOf(",") + 1);
}

export const importProject = (bytes, options, signal) =>
  requestJson(`projects/import?${new URLSearchParams(options)}`, {
    method: "POST",
    headers: { "Content-Type": "application/octet-stream" },
    body: bytes,
    signal,
  });
