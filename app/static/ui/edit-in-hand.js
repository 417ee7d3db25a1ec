// An input that edits the plan. What is typed is in hand until Enter or leaving the input takes
// it, or Escape drops it. So half a number or date never becomes a step of its own.

const inHand = new Set();

export class PlanInput {
  #isTyped = false;

  /** `value` gives what the plan has, and `take` puts the input's value into the plan. */
  constructor(input, { value, take, onDone = () => {} }) {
    Object.assign(this, { input, value, take });
    input.addEventListener("input", () => inHand.add(this));
    input.addEventListener("pointerdown", () => (this.#isTyped = false));
    // The arrows of a number and the calendar of a date are taken at once.
    input.addEventListener("change", () => this.#isTyped || this.finish());
    // It keeps the focus when another window comes to the front.
    input.addEventListener("blur", () => document.activeElement === input || this.finish());
    input.addEventListener("keydown", (event) => {
      this.#isTyped = true;
      if (event.key === "Escape") this.drop();
      else if (event.key !== "Enter") return;
      if (this.finish()) return onDone(event);
      event.preventDefault();
      input.reportValidity();
    });
  }

  /** Shows the plan's value, unless something is being typed. */
  show() {
    const value = String(this.value());
    if (!inHand.has(this) && this.input.value !== value) this.input.value = value;
  }

  drop() {
    inHand.delete(this);
    this.input.value = this.value();
  }

  /** Takes what is in hand. A wrong value stays there to be mended, and the answer is false. */
  finish() {
    const { input } = this;
    // A date tells of no input until all its parts are there.
    if (input.validity.badInput) inHand.add(this);
    if (!inHand.has(this)) return true;
    if (!input.validity.valid) return false;
    inHand.delete(this);
    if (input.value !== String(this.value())) this.take();
    this.show();
    return true;
  }
}

export const isInHand = (input) => [...inHand].some((each) => each.input === input);

/** Takes all that can be taken, and says whether that was all. `report` points at what was not. */
export function finishEditsInHand({ report = false } = {}) {
  for (const each of inHand) if (!each.input.checkVisibility()) inHand.delete(each);
  const wrong = [...inHand].filter((each) => !each.finish());
  if (report) wrong[0]?.input.reportValidity();
  return wrong.length === 0;
}
