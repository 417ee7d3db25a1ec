// What the browser remembers of each job and import, under its key:
//   name, number, change    the plan's name, the version's number, and what is new in it
//   of                      for a question, the key of the version that was asked about
//   solvedAs                for an import, the key of the job that it became
//   changes, done, undone   the edits that wait, and the steps to undo and redo
// Local storage is written at once, so even a reload straight after an edit finds it.

const PREFIX = "leveller-record-";
const MAX_RECORDS = 500;
// What a blocked or full storage would not take lasts until the page is closed.
const unkept = new Map();

function storedKeys() {
  try {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(PREFIX));
    return names.map((name) => name.slice(PREFIX.length));
  } catch {
    return [];
  }
}

export const recordKeys = () => [...new Set([...storedKeys(), ...unkept.keys()])];

export function recordOf(key) {
  try {
    return JSON.parse(unkept.get(key) ?? localStorage.getItem(PREFIX + key)) ?? {};
  } catch {
    return {};
  }
}

export const hasChanges = (key) => recordOf(key).changes?.length > 0;
export const isRecordKept = (key) => !unkept.has(key);

export function keepRecord(key, fields) {
  const text = JSON.stringify({ at: Date.now(), ...recordOf(key), ...fields });
  try {
    localStorage.setItem(PREFIX + key, text);
    unkept.delete(key);
  } catch {
    unkept.set(key, text);
  }
}

/** The keys in which no change waits, but for the newest `most` of them. */
export function surplus(keys, most) {
  const spare = keys.filter((key) => !hasChanges(key)).map((key) => [key, recordOf(key).at ?? 0]);
  return spare
    .sort((a, b) => b[1] - a[1])
    .slice(most)
    .map(([key]) => key);
}

export function forgetOldRecords() {
  for (const key of surplus(storedKeys(), MAX_RECORDS)) localStorage.removeItem(PREFIX + key);
}

/** Calls `listener` with the key of each record that another tab writes. */
export function watchRecords(listener) {
  addEventListener(
    "storage",
    ({ key }) => key?.startsWith(PREFIX) && listener(key.slice(PREFIX.length)),
  );
}
