// Timing in turns, and printing the ratios.

/** Does the work once, and gives its rows. */
export type Contestant = () => Promise<readonly (readonly unknown[])[]>;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

/** The rows as a bag, whatever types the driver gave their cells. */
export function canonical(rows: readonly (readonly unknown[])[]): string {
  return rows
    .map((row) => row.map(String).join("\t"))
    .sort()
    .join("\n");
}

/** Quick work gets up to 41 turns, most gets three, and work that takes over half a minute a turn gets one. */
function takesAnother(turns: number, seconds: number): boolean {
  return turns < 3 ? seconds < 30 * Math.max(turns, 1) : turns < 41 && seconds < 4;
}

/** Each contestant's median time in seconds. They run in turns, and must all give the same rows. */
export async function inTurns(...contestants: Contestant[]): Promise<number[]> {
  const seconds = contestants.map((): number[] => []);
  const began = performance.now();
  let expected: string | undefined;
  for (let turn = 0; takesAnother(turn, (performance.now() - began) / 1000); turn++) {
    for (const [index, contestant] of contestants.entries()) {
      const start = performance.now();
      const rows = await contestant();
      seconds[index]?.push((performance.now() - start) / 1000);
      const found = canonical(rows);
      if (found !== (expected ??= found)) {
        throw new Error(`the rows disagree: ${expected.slice(0, 100)} against ${found.slice(0, 100)}`);
      }
    }
  }
  return seconds.map(median);
}

export function figure(value: number): string {
  return String(Number(value.toPrecision(value >= 1 ? 3 : 2)));
}

export function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.map((cell) => (typeof cell === "number" ? figure(cell) : cell)).join(" | ")} |`);
}

export function printHead(title: string, ...columns: string[]): void {
  console.log(`\n## ${title}\n`);
  printRow(...columns);
  printRow(...columns.map(() => "---"));
}

export const ratioColumns = ["rqlc (s)", "Peer (s)", "Ratio"];

export function printRatio(labels: readonly string[], [ours = NaN, peer = NaN]: readonly number[]): void {
  printRow(...labels, ours, peer, ours / peer);
}
