// Shows only the controls and the keys of the legend that mean something for the chart as it is.

import { byId, setText } from "../ui/dom.js";

export function showChartControls({ plan, schedule, baseline, filter, listed }) {
  byId("chart").classList.toggle("compared", Boolean(baseline));
  for (const control of byId("chart").querySelectorAll(".needs-schedule"))
    control.hidden = !schedule;
  byId("next-week").hidden = !schedule || !plan.project.calendar;
  byId("folding").hidden = !listed.nested || plan.summariesUpwards.length === 0;
  byId("filter-note").hidden = !filter.isSet;
  byId("key-pinned").hidden = !plan.tasks.some((task) => task.fixed_start != null);
  byId("key-deadline").hidden = !plan.tasks.some((task) => task.deadline != null);
  byId("key-pause").hidden = !plan.project.calendar;
  byId("key-old").hidden = !baseline;
  setText(byId("key-old"), byId("old-bars").selectedOptions[0].text);
}
