/** How often each thing happened. */
export type Counts = Record<string, number>;

export function add(counts: Counts, name: string, amount: number = 1): number {
  return (counts[name] = (counts[name] ?? 0) + amount);
}
