// Getting a plan in: a chosen or dropped file or the example, and how to read it.

import { ApiError, importProject, requestJson } from "../server/api.js";
import { byId } from "../ui/dom.js";
import { announce, clearError, showError } from "../ui/notices.js";
import { chosenOptions, inPageWords, offerOption, resetOptions } from "./reading-options.js";

const source = byId("plan-source");
const INVITATION = source.textContent;
let file = null;
let attempt = new AbortController();
let onPlan = null;

async function read() {
  attempt.abort();
  const { signal } = (attempt = new AbortController());
  clearError();
  source.textContent = `Reading ${file.name}…`;
  announce(source.textContent);
  try {
    const bytes = await file.arrayBuffer().catch(() => {
      throw new ApiError(400, {
        detail: "It is a folder, or it has changed or moved. Choose the file again.",
      });
    });
    const { project, ...rest } = await importProject(bytes, chosenOptions(), signal);
    source.textContent = file.name;
    const name = project.name || file.name.replace(/(?<=.)\.\w+$/, "");
    onPlan({ project: { ...project, name }, ...rest });
  } catch (error) {
    if (signal.aborted) return;
    source.textContent = `${file.name} was not read`;
    offerOption(error.reasons ?? []);
    error.reasons &&= error.reasons.map(inPageWords);
    showError(`${file.name} could not be read.`, error);
  }
}

function take(chosen, hasOptions = true) {
  file = chosen;
  resetOptions(hasOptions);
  return read();
}

async function takeExample() {
  try {
    const { project } = await requestJson("static/example.json");
    await take(new File([JSON.stringify(project)], "The example"), false);
  } catch (error) {
    showError("The example could not be loaded.", error);
  }
}

function acceptDrops() {
  const highlight = (on) => document.body.classList.toggle("dragging", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", (event) =>
    highlight(event.relatedTarget !== null && document.body.matches(".dragging")),
  );
  addEventListener("drop", (event) => {
    highlight(false);
    const { files } = event.dataTransfer;
    if (!files.length) return;
    event.preventDefault();
    if (files.length === 1) take(files[0]);
    else showError("Drop one file at a time.", { reasons: ["A plan is read from a single file."] });
  });
}

/** For when the plan on show no longer comes from a file. */
export function forgetFile() {
  attempt.abort();
  source.textContent = INVITATION;
  resetOptions(false);
}

/** `listener` gets each import's answer: the project, its warnings and perhaps its source. */
export function watchForPlans(listener) {
  onPlan = listener;
  const input = byId("file");
  byId("choose").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files.length) take(input.files[0]);
    input.value = ""; // So that the same file, once mended, can be chosen again.
  });
  byId("example").addEventListener("click", takeExample);
  byId("reading-form").addEventListener("submit", (event) => {
    event.preventDefault();
    read();
  });
  acceptDrops();
}
