// Reading a file into a plan, for the first time or again with other options.

import { inNames } from "../plan/naming.js";
import { ApiError, importProject, requestJson } from "../server/api.js";
import { chosenOptions, inPageWords, offerOption, optionsQuery } from "../setup/reading-options.js";
import { setAddress } from "../state/address.js";
import { changesBetween } from "../state/changes.js";
import { isImportKey, keepImport, newImportKey } from "../state/imports.js";
import { keepRecord } from "../state/records.js";
import { withoutNotes } from "../state/run.js";
import { state } from "../state/state.js";
import { showError } from "../ui/notices.js";
import { importedVersion, startLoading } from "./opening.js";

const UNREADABLE = "It is a folder, or it has changed or moved. Choose the file again.";

/** The capacities that the planner has set, for those that a new reading gives as before. */
function carriedCapacities({ resources = [] }) {
  if (!state.version) return { changes: [], isAll: true };
  const before = state.reading.project;
  const places = new Map(resources.map(({ id }, index) => [id, index]));
  const set = changesBetween(before, state.edits);
  const changes = set.flatMap((change) => {
    if (change.list !== "resources") return [];
    const { id, capacity } = before.resources[change.index];
    const index = places.get(id);
    return resources[index]?.capacity === capacity ? { ...change, index } : [];
  });
  return { changes, isAll: changes.length === set.length };
}

/** Of a file in our own JSON, so that a refusal of it can name its tasks. */
function projectIn(bytes) {
  try {
    const content = JSON.parse(new TextDecoder().decode(bytes));
    return content.project ?? content;
  } catch {
    return {};
  }
}

/** `file` has a `name`, `bytes` and whether it `hasOptions`. Resolves to whether it was read. */
async function read(file, options, signal) {
  try {
    const answer = await importProject(file.bytes, optionsQuery(options), signal);
    const name = answer.project.name || file.name.replace(/(?<=.)\.\w+$/, "");
    const project = withoutNotes({ ...answer.project, name });
    const [key, reading] = [newImportKey(), { ...answer, project, file, options }];
    await keepImport(key, reading);
    signal.throwIfAborted();
    const { changes, isAll } = carriedCapacities(project);
    keepRecord(key, { name, change: `from ${file.name}`, changes });
    // A reading that has all the changes of the one before takes its place.
    const replace = isAll && isImportKey(state.version?.key ?? "");
    if (replace) state.discard();
    setAddress(key, { replace });
    state.open(importedVersion(key, reading), { reading });
    return true;
  } catch (error) {
    if (signal.aborted) return false;
    state.update({ loading: null, reading: state.reading ?? { file, options } });
    offerOption(error.reasons ?? []);
    error.reasons &&= error.reasons.map(inPageWords).map(inNames(projectIn(file.bytes)));
    showError(`${file.name} could not be read.`, error);
    return false;
  }
}

/** Closes the open plan first, so that nothing can solve it in the new one's place. */
async function readNew(name, hasOptions, fetchBytes) {
  const signal = startLoading();
  setAddress(null);
  state.open(null, { loading: `Reading ${name}…` });
  try {
    const bytes = await fetchBytes();
    await read({ name, bytes, hasOptions }, {}, signal);
  } catch (error) {
    if (signal.aborted) return;
    state.open(null);
    showError(`${name} could not be read.`, error);
  }
}

export const readFile = (file) =>
  readNew(file.name, true, () =>
    file.arrayBuffer().catch(() => {
      throw new ApiError(400, { detail: UNREADABLE });
    }),
  );

export const readExample = () =>
  readNew("the example", false, async () => {
    const { project } = await requestJson("static/example.json");
    return new TextEncoder().encode(JSON.stringify(project));
  });

export function readAgain() {
  const signal = startLoading();
  const { file } = state.reading;
  state.update({ loading: `Reading ${file.name}…` });
  return read(file, chosenOptions(), signal);
}
