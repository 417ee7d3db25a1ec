// Where in the view a calendar does not work, for shading days off and pausing bars.

import { DAY } from "../time/working-time.js";

const LEAST_PIXELS = 4;
// Below this even a fortnight off is too narrow to show.
const LEAST_PIXELS_PER_DAY = 0.3;
const known = new WeakMap();

/** Nights and breaks would shred the chart, so they show only where the axis has hours. */
export const showsTimeOff = (scale, from, to) =>
  (to - from) * scale.pixels >= LEAST_PIXELS && (to - from > 0.999 || scale.showsHours);

function measure(calendar, scale) {
  const { clock } = scale;
  const from = clock.midnight(scale.position(0)) - DAY;
  const to = clock.midnight(scale.position(scale.width)) + 2 * DAY;
  const edges = [from, ...calendar.periods(from, to).flat(), to].map((at) => clock.position(at));
  const spans = [];
  for (let k = 0; k < edges.length; k += 2) {
    if (showsTimeOff(scale, edges[k], edges[k + 1]))
      spans.push([scale.place(edges[k]), scale.place(edges[k + 1])]);
  }
  return spans;
}

/** Pairs of a left and a right pixel. */
export function timeOff(calendar, scale) {
  if (!scale.clock.dated || scale.pixels < LEAST_PIXELS_PER_DAY) return [];
  const { viewpoint } = scale;
  if (known.get(calendar)?.viewpoint !== viewpoint)
    known.set(calendar, { viewpoint, spans: measure(calendar, scale) });
  return known.get(calendar).spans;
}

/** A path's data: a box over each span. */
export const boxes = (spans, top, height) =>
  spans.map(([left, right]) => `M${left} ${top}H${right}v${height}H${left}z`).join("");
