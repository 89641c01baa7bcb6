// Seeded inputs. A table is its rows, in the order of the columns that the program declares.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { storages } from "../src/engines/storages.js";
import { checkProgram } from "../src/typecheck/check.js";
import { allProperties } from "../src/typecheck/enforce.js";
import type { NamedQuery, Table } from "../src/typecheck/ir.js";

export type Cells = readonly (number | string | boolean | null)[];
export type Tables = Readonly<Record<string, readonly Cells[]>>;

export interface Workload {
  readonly name: string;
  readonly source: string;
  readonly tables: Tables;
}

/** Whole numbers below a bound, from Park and Miller's generator. */
export function seeded(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * bound);
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function randomPairs(seed: number, count: number, nodes: number): [number, number][] {
  const below = seeded(seed);
  const codes = new Set(times(count, () => below(nodes) * nodes + below(nodes)));
  return [...codes].sort((a, b) => a - b).map((code) => [Math.floor(code / nodes), code % nodes]);
}

/** Pairs within one block of nodes, like the variables of one function, but for one in a hundred. */
export function blockPairs(seed: number, count: number, nodes: number, block: number): [number, number][] {
  const below = seeded(seed + 1000);
  return randomPairs(seed, count, nodes).map(([a, b]) => [a, below(100) === 0 ? b : a - (a % block) + (b % block)]);
}

/** The program of one of the paper's 16 queries. */
export function paperQuery(name: string): string {
  return readFileSync(new URL(`../test/cases/benchmark/${name}/query.rql`, import.meta.url), "utf8");
}

export function compiled(source: string): { query: NamedQuery; tables: readonly Table[] } {
  const options = { enforce: allProperties, strict: false, engines: storages, load: () => ({ error: "no imports" }) };
  const { program, diagnostics } = checkProgram({ path: "query.rql", text: source }, options);
  const query = program?.queries[0];
  if (!program || !query) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return { query, tables: program.tables };
}

/** Writes query.rql and a CSV file for each table. */
export function writeFolder(folder: string, { source, tables }: Workload): void {
  writeFileSync(join(folder, "query.rql"), source);
  for (const { name, columns } of compiled(source).tables) {
    const lines = [columns.map(({ label }) => label), ...(tables[name] ?? [])].map((cells) => `${cells.join(",")}\n`);
    writeFileSync(join(folder, `${name}.csv`), lines.join(""));
  }
}
