// Choosing or dropping a file, and saying which one is at hand.

import { byId, setText } from "../ui/dom.js";
import { showError } from "../ui/notices.js";

const source = byId("plan-source");
const INVITATION = source.textContent;

export function showSource({ reading, loading }) {
  const name = reading && `${reading.file.name}${reading.project ? "" : " was not read"}`;
  setText(source, loading ?? name ?? INVITATION);
}

function acceptDrops(take) {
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

export function watchForFiles(take) {
  const input = byId("file");
  byId("choose").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files.length) take(input.files[0]);
    input.value = ""; // So that the same file, once mended, can be chosen again.
  });
  acceptDrops(take);
}
