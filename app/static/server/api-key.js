// The API key: where it is kept, and the dialog that asks for it.

import { byId } from "../ui/dom.js";

const NAME = "leveller-api-key";
let key = "";
let asking = null;
let declinedAt = -1;
const listeners = [];

function withStorage(use) {
  try {
    use();
  } catch {
    // A browser that blocks storage keeps the key until the page is closed.
  }
}

function recall() {
  byId("key-remember").checked = localStorage.getItem(NAME) !== null;
  key = sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME) ?? "";
}

withStorage(recall);
addEventListener("storage", (event) => {
  if (event.key !== NAME && event.key !== null) return;
  const before = key;
  recall();
  if (key !== before) for (const listener of listeners) listener({ elsewhere: true });
});

function keep(entered, remember) {
  key = entered;
  withStorage(() => {
    sessionStorage.removeItem(NAME);
    localStorage.removeItem(NAME);
    if (key) (remember ? localStorage : sessionStorage).setItem(NAME, key);
  });
  for (const listener of listeners) listener({ elsewhere: false });
}

/** Calls `listener` whenever a key is entered, here or `elsewhere`, in another tab. */
export const watchKey = (listener) => listeners.push(listener);

export const apiKey = () => key;

/** So that a slow refusal does not bring back a dialog that was just closed. */
export const declinedSince = (time) => declinedAt >= time;

/** Resolves to whether a key was entered. Requests refused together share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-reason").textContent = reason;
    byId("key").value = "";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const saved = dialog.returnValue === "save";
      if (saved) keep(byId("key").value.trim(), byId("key-remember").checked);
      else declinedAt = performance.now();
      asking = null;
      resolve(saved);
    };
    dialog.showModal();
  });
  return asking;
}
