// More of a resource, as an analysis counts it.

/** No capacity at all stays none, as does no limit. Amounts have nine decimals. */
export const lifted = (capacity, rise) => capacity && Math.round((capacity + rise) * 1e9) / 1e9;

/** Whether a resource has no capacity at any time, so that a rise hires the first of it. */
export const isYetToHire = ({ capacity, availability = [] }) =>
  capacity === 0 && availability.every((period) => period.capacity === 0);

/** The fields of a resource with so much more. That is a choice, and so no longer a guess. */
export const raised = (resource, rise) => ({
  capacity: isYetToHire(resource) ? rise : lifted(resource.capacity, rise),
  availability: resource.availability?.map((period) => ({
    ...period,
    capacity: lifted(period.capacity, rise),
  })),
  capacity_guessed: undefined,
  max_added: resource.max_added == null ? undefined : Math.max(0, resource.max_added - rise),
});
