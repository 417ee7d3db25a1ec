// A project indexed for the page. Tasks and resources are known by their position.

import { durationRange, hasChoices, modeLabel, settled } from "./choices.js";
import { Lengths } from "../time/lengths.js";

const indexById = (items) => new Map(items.map((item, index) => [item.id, index]));

export class Plan {
  constructor(project, fallbackName = "Untitled plan") {
    this.project = project;
    this.name = project.name || fallbackName;
    this.tasks = project.tasks;
    this.resources = project.resources ?? [];
    this.lengths = new Lengths(project);
    this.calendars = new Map((project.calendars ?? []).map((each) => [each.id, each]));
    this.taskIndex = indexById(this.tasks);
    this.resourceIndex = indexById(this.resources);
    this.#indexOutline();
    this.#indexLinks();
    this.namesakes = Map.groupBy(this.resources, ({ name }) => name);
    this.hasChoices = this.tasks.some(hasChoices);
    this.#indexUsers();
    this.settle(this.tasks);
  }

  /** Gives `tasks` the choices of these rows. The project keeps its tasks as they were given. */
  settle(rows) {
    if (!this.hasChoices) return;
    this.tasks = this.project.tasks.map((task, index) => settled(task, rows[index]));
    this.#indexUsers();
  }

  #indexOutline() {
    this.parent = this.tasks.map((task) => this.taskIndex.get(task.parent) ?? -1);
    this.children = this.tasks.map(() => []);
    this.roots = [];
    this.parent.forEach((parent, task) => (this.children[parent] ?? this.roots).push(task));
    this.depth = new Int32Array(this.tasks.length);
    const pending = [...this.roots];
    for (const task of pending) {
      for (const child of this.children[task]) {
        this.depth[child] = this.depth[task] + 1;
        pending.push(child);
      }
    }
    this.summariesUpwards = pending.filter((task) => this.children[task].length).reverse();
  }

  #indexLinks() {
    this.outgoing = this.tasks.map(() => []);
    this.incoming = this.tasks.map(({ predecessors = [] }, to) =>
      predecessors.map((given) => {
        const from = this.taskIndex.get(given.task ?? given);
        const { type = "FS", lag = 0, calendar } = given;
        const link = { from, to, type, lag, calendars: calendar ? [calendar] : [] };
        this.outgoing[from].push(link);
        return link;
      }),
    );
  }

  #indexUsers() {
    this.users = this.resources.map(() => []);
    this.tasks.forEach((_, task) => {
      for (const [resource, amount] of this.demands(task))
        this.users[resource].push([task, amount]);
    });
  }

  /** Whether it is the same plan but for edits, so that a view of one suits the other. */
  isVersionOf(other) {
    const ids = ({ tasks, resources }) => [...tasks, ...resources].map(({ id }) => id);
    const outline = (plan) => JSON.stringify([plan.name, plan.project.calendar?.start, ids(plan)]);
    return Boolean(other) && outline(this) === outline(other);
  }

  /** Pairs of a resource and an amount. A milestone holds nothing, but it may spend. */
  demands(task) {
    const { demands = {}, duration } = this.tasks[task];
    return Object.entries(demands)
      .map(([id, amount]) => [this.resourceIndex.get(id), amount])
      .filter(([resource, amount]) => amount > 0 && (duration > 0 || this.isBudget(resource)));
  }

  isBudget(resource) {
    return this.resources[resource].renewable === false;
  }

  kind(task) {
    if (this.children[task].length) return "summary";
    return durationRange(this.tasks[task])[1] ? "work" : "milestone";
  }

  label(task) {
    return this.tasks[task].name || this.tasks[task].id;
  }

  resourceLabel(resource) {
    const { id, name } = this.resources[resource];
    if (!name || name === id) return id;
    return this.namesakes.get(name).length > 1 ? `${name} (${id})` : name;
  }

  /** Whether a task's id, name, mode or one of its resources holds the lower-case `query`. */
  matches(task, query) {
    const resources = this.demands(task).map(([resource]) => this.resourceLabel(resource));
    const texts = [
      this.tasks[task].id,
      this.label(task),
      modeLabel(this.tasks[task]),
      ...resources,
    ];
    return texts.some((text) => text.toLowerCase().includes(query));
  }

  /** The ids of the calendars in which a task's duration and slack count, if not the project's. */
  calendarIds(task) {
    const { calendar, duration, milestone, demands = {} } = this.tasks[task];
    if (!this.project.calendar || !(duration || milestone === "start")) return [];
    const theirs = Object.keys(demands)
      .filter((id) => demands[id] > 0)
      .map((id) => this.resources[this.resourceIndex.get(id)].calendar);
    return [...new Set([calendar, ...theirs])].filter(Boolean).sort();
  }

  calendarLabel(id) {
    return this.calendars.get(id).name || id;
  }
}
