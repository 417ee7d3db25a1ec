// More of a resource, as an analysis counts it.

/** No capacity at all stays none, as does no limit. Amounts have nine decimals. */
export const lifted = (capacity, rise) => capacity && Math.round((capacity + rise) * 1e9) / 1e9;

/** A resource with so much more in every period. That is a choice, and so no longer a guess. */
export const raised = (resource, rise) => ({
  ...resource,
  capacity: lifted(resource.capacity, rise),
  availability: resource.availability?.map((period) => ({
    ...period,
    capacity: lifted(period.capacity, rise),
  })),
  capacity_guessed: undefined,
});
