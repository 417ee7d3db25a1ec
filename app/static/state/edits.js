// Changes to tasks that wait for the next solve. It tells of each with the event "change".

class Edits extends EventTarget {
  plan = null;
  #fields = new Map();

  /** Forgets them all. */
  reset(plan) {
    this.plan = plan;
    this.#fields.clear();
    this.dispatchEvent(new Event("change"));
  }

  /** How many tasks have a change. */
  get size() {
    return this.#fields.size;
  }

  has(task, field) {
    return field in (this.#fields.get(task) ?? {});
  }

  touches(task) {
    return this.#fields.has(task);
  }

  /** A task as it will be sent. */
  task(task) {
    return { ...this.plan.project.tasks[task], ...this.#fields.get(task) };
  }

  /** `undefined` takes the field away. */
  set(task, field, value) {
    const fields = { ...this.#fields.get(task), [field]: value };
    if (value === this.plan.project.tasks[task][field]) delete fields[field];
    if (Object.keys(fields).length) this.#fields.set(task, fields);
    else this.#fields.delete(task);
    this.dispatchEvent(new Event("change"));
  }

  get tasks() {
    return this.plan.tasks.map((_, task) => this.task(task));
  }
}

export const edits = new Edits();
