/** By code unit, so that an answer is the same in every locale. */
export function byText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

const SLACK = 1000;

/** The first `limit` in that order, without ever holding many more. */
export async function firstOf<T>(
  batches: AsyncIterable<T[]>,
  order: (a: T, b: T) => number,
  limit: number,
): Promise<T[]> {
  const kept: T[] = [];
  for await (const batch of batches) {
    if (kept.push(...batch) > 2 * limit + SLACK) kept.sort(order).length = limit;
  }
  return kept.sort(order).slice(0, limit);
}
