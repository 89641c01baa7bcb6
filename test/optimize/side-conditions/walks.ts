// Walks over a small table, for the rewrites that reason about order. Each test brings its own rows.
import { afterAll, beforeAll, expect } from "vitest";
import type { Strategy } from "../../../src/codegen/plan/plan.js";
import { normalize } from "../../../src/normalize/normalize.js";
import { printProgram } from "../../../src/normalize/print.js";
import { iteratingTarget, optimize, type RewriteTarget } from "../../../src/optimize/optimize.js";
import { openDatabase, type OpenDatabase } from "../../../src/library/node/open-database.js";
import type { Row } from "../../../src/language/types.js";
import { checked } from "../../differential/expectation.js";
import { createDatabase, engines, type TestDatabase } from "../../support/engines.js";

export const largest = 2n ** 63n - 1n;

const prelude = `table t(x: Int, y: Int, a: Int, b: Int, zero: Int, hole: Int?)
param minus: Int = -1
param absent: Int? = null
`;

/** Rows of `t`, each as `x,y,a,b`. Unless given, `a` is 2 and `b` is -2. `zero` is 0, and `hole` is null. */
function rowsOf(edges: string): Row[] {
  return edges.split(" ").map((edge) => {
    const [x = 0n, y = 0n, a = 2n, b = -2n] = edge.split(",").map(BigInt);
    return [x, y, a, b, 0n, null];
  });
}

export interface Walk {
  readonly start?: string;
  readonly where?: string;
  readonly edges?: string;
}

/** Defines `r`, whose rows `p` are the nodes `n` that node 1 reaches over edges `s`, each with a value `v`. */
export function walk(next: string, { start = "0", where = "true", edges = "t" }: Walk = {}): string {
  return `let r = fix(values((n = 1, v = ${start})), (r) ->
    distinct(for p in r, s in ${edges} where p.n == s.x && ${where} yield (n = s.y, v = ${next})))\n`;
}

export const within = (bound: string): string => `r.filter((p) -> ${bound})`;

export const per = (aggregate: string, source = "r"): string =>
  `groupBy(${source}, (p) -> p.n, (p) -> (n = p.n, v = ${aggregate}))`;

export function normalized(source: string) {
  return normalize(checked(prelude + source).queries[0]!);
}

export function optimized(source: string, target: Partial<RewriteTarget> = {}) {
  const { program, applied } = optimize(normalized(source), { ...iteratingTarget, ...target });
  return { text: printProgram(program), rewrites: applied.map(({ rewrite }) => rewrite) };
}

export interface Run {
  readonly edges?: string;
  /** An equivalent program, where this one needs the optimizer to end. */
  readonly finite?: string;
  readonly strategy?: Strategy;
}

async function rowsFrom(database: OpenDatabase, source: string, { edges = "1,2 2,3 3,4", strategy }: Run) {
  const { tables, queries } = checked(prelude + source);
  await database.load(new Map(tables.map((table) => [table, rowsOf(edges)])));
  const rows = await database.run(queries[0]!, { strategy, maxRows: 2000, timeout: 20 });
  return rows.map((row) => row.map(String).join("|")).sort();
}

/** Opens the engines for a test file, and gives the checks that its tests make on each. */
export function useWalks() {
  const open = new Map<string, OpenDatabase>();
  const created: TestDatabase[] = [];
  beforeAll(async () => {
    for (const engine of engines) {
      const server = engine === "postgres" || engine === "mariadb" ? await createDatabase(engine) : undefined;
      if (server) created.push(server);
      open.set(engine, await openDatabase(server?.url ?? `${engine}::memory:`));
    }
  });
  afterAll(async () => {
    for (const database of open.values()) await database.close();
    for (const database of created) await database.drop();
  });

  return {
    /** The optimized program gives the reference evaluator's rows. */
    expectRows: async (source: string, run: Run = {}) => {
      const wanted = await rowsFrom(await openDatabase("reference:"), run.finite ?? source, run);
      expect(wanted.length, "rows to compare").toBeGreaterThan(0);
      for (const [engine, database] of open) expect(await rowsFrom(database, source, run), engine).toEqual(wanted);
    },
    expectOverflow: async (source: string, run: Run) => {
      for (const [engine, database] of open) {
        await expect(rowsFrom(database, source, run), engine).rejects.toThrow(/overflow|out of range/i);
      }
    },
  };
}
