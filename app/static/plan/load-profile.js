// A resource's load and capacity over a schedule.

import { isYetToHire, lifted } from "./rises.js";

const round = (level) => Math.max(0, Math.round(level * 1e6) / 1e6);

/** From triples of a begin, an end and an amount, pairs of a moment and the sum from then on. */
function sumOf(spans) {
  const changes = new Map();
  const change = (moment, by) => changes.set(moment, (changes.get(moment) ?? 0) + by);
  for (const [begin, end, amount] of spans) {
    change(begin, amount);
    change(end, -amount);
  }
  let level = 0;
  return [...changes].sort((a, b) => a[0] - b[0]).map(([moment, by]) => [moment, (level += by)]);
}

/** A paused task holds nothing. Tasks that pause together are summed first, which is quicker. */
function held(schedule, resource) {
  const users = schedule.plan.users[resource];
  return [...Map.groupBy(users, ([task]) => schedule.calendarOf(task))].flatMap(
    ([calendar, tasks]) => {
      const steps = sumOf(tasks.map(([task, amount]) => [...schedule.moments(task), amount]));
      return steps.flatMap(([from, level], index) =>
        round(level) && steps[index + 1]
          ? calendar.periods(from, steps[index + 1][0]).map((period) => [...period, level])
          : [],
      );
    },
  );
}

/** On the axis, with what an analysis has added. */
function capacitySteps({ plan, timeline, added }, resource) {
  const given = plan.resources[resource];
  const rise = added.get(given.id) ?? 0;
  if (!rise || !isYetToHire(given)) {
    const steps = timeline.capacities[resource];
    return steps.map(({ start, capacity }) => ({ start, capacity: lifted(capacity, rise) }));
  }
  // The server's steps are 0 throughout, so they do not tell the closed periods apart.
  const closed = (given.availability ?? []).map(({ start, finish }) => [
    timeline.timeOf(start),
    finish == null ? Infinity : timeline.timeOf(finish, { finish: true }),
    -rise,
  ]);
  return sumOf([[0, Infinity, rise], ...closed]).map(([start, capacity]) => ({ start, capacity }));
}

/**
 * `load` and `capacity` are pairs of a position and the level from there on. A step of the
 * load has a third member, true where it is nothing only because the project is not at work.
 */
export function loadProfile(schedule, resource) {
  const { clock, result } = schedule;
  const steps = sumOf(held(schedule, resource));
  const load = steps
    .map(([moment, level], index) => {
      const next = steps[index + 1]?.[0];
      const idle = !round(level) && next !== undefined;
      const timeOff = idle && clock.calendar.worked(moment) === clock.calendar.worked(next);
      return [clock.position(moment), round(level), timeOff];
    })
    .filter(([position], index, all) => position !== all[index + 1]?.[0]);
  const capacity = capacitySteps(schedule, resource)
    .filter(({ start }) => start < Math.max(1, result.makespan))
    .map((step) => [clock.position(clock.startMoment(step.start)), step.capacity ?? Infinity]);
  const highest = (some) => some.reduce((most, [, amount]) => Math.max(most, amount), 0);
  const most = highest(capacity);
  const limits = capacity.filter(([, amount]) => amount < Infinity);
  const top = Math.max(highest(limits), schedule.usage[resource].peak) || 1;
  return { load, capacity, most, varies: capacity.some(([, amount]) => amount !== most), top };
}
