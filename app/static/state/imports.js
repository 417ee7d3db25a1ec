// Plans that were read and are not solved yet, which the server does not hold. They can be too
// large for local storage, so they are in IndexedDB.

import { isRecordKept, surplus } from "./records.js";

const PREFIX = "plan-";
const STORE = "imports";
// Those in which changes wait are kept besides.
const MAX_UNCHANGED = 5;
const unkept = new Map();

export const isImportKey = (key) => key.startsWith(PREFIX);
export const newImportKey = () =>
  PREFIX + crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

/** Whether a version and its edits would outlast the page. */
export const isKept = (key) => isRecordKept(key) && !unkept.has(key);

function openDatabase() {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("leveller");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => resolve(opening.result);
  });
}

/** Resolves to the result of the request that `ask` makes, once it is committed. */
async function transact(mode, ask) {
  const database = await openDatabase();
  return new Promise((resolve, reject) => {
    const transaction = database.transaction(STORE, mode);
    const request = ask(transaction.objectStore(STORE));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
    database.close();
  });
}

export async function keepImport(key, imported) {
  try {
    const keys = await transact("readonly", (store) => store.getAllKeys());
    await Promise.all(surplus(keys, MAX_UNCHANGED - 1).map(forgetImport));
    await transact("readwrite", (store) => store.put(imported, key));
  } catch {
    unkept.set(key, imported);
  }
}

/** Resolves to `undefined` if this browser does not have it. */
export const findImport = async (key) =>
  unkept.get(key) ?? transact("readonly", (store) => store.get(key));

export async function forgetImport(key) {
  unkept.delete(key);
  // One that stays by mistake goes with the surplus of a later import.
  await transact("readwrite", (store) => store.delete(key)).catch(() => null);
}
