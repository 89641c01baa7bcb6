// Runs a program with the optimizer on every engine, and compares its rows with the reference evaluator's.
import { afterAll, beforeAll, expect } from "vitest";
import type { Strategy } from "../../src/codegen/plan/plan.js";
import { normalize } from "../../src/normalize/normalize.js";
import { printProgram } from "../../src/normalize/print.js";
import { iteratingTarget, optimize, type RewriteTarget } from "../../src/optimize/optimize.js";
import { evaluate } from "../../src/reference/evaluate.js";
import { openDatabase, type OpenDatabase } from "../../src/library/node/open-database.js";
import type { TypedProgram } from "../../src/typecheck/ir.js";
import type { Row, Value } from "../../src/language/types.js";
import { checked } from "../differential/expectation.js";
import { createDatabase, engines, type TestDatabase } from "../support/engines.js";

const prelude = `table e(x: Int, y: Int)
table f(x: Int, y: Int)
table dag(x: Int, y: Int)
table w(x: Int, y: Int, cost: Int)
table signed(x: Int, y: Int, cost: Int)
table holes(x: Int?, y: Int?)
table words(x: String, y: String)
table roots(id: Int)
param one: Int = 1
param three: Int = 3
param minus: Int = -1
param largest: Int = 9223372036854775807
param absent: Int? = null
param some: List[Int?] = [6, 1, null, 6, 99]
param none: List[Int] = []
param names: List[String] = ["a", "D", "a"]
let follow = (a, b) -> for p in a, q in b where p.y == q.x yield (x = p.x, y = q.y)
let closure = (edges) -> fix(edges, (r) -> distinct(follow(r, edges)))
`;

const cells = (text: string): Row[] =>
  text
    .split(" ")
    .map((row) => row.split(",").map((cell) => (cell === "" ? null : /^-?\d+$/.test(cell) ? BigInt(cell) : cell)));

// `e`, `f` and `w` have cycles. `dag` and `signed` have none, but duplicates and several routes between two nodes.
const data: Record<string, Row[]> = {
  e: cells("1,2 2,3 3,1 3,4 4,5 2,5 6,7 7,6 7,5 8,8 1,2"),
  f: cells("1,3 5,6 4,4 9,2 2,7 7,1"),
  dag: cells("1,2 1,2 1,3 2,4 3,4 4,5 2,5 6,4 7,8"),
  w: cells("1,2,1 2,3,2 3,1,1 1,3,7 3,4,3 2,4,9 4,5,1 5,4,0 6,1,2"),
  signed: cells("1,2,5 2,3,-4 1,3,2 3,4,6 4,5,-7 2,5,1 6,3,0"),
  holes: cells("1,2 2, ,3 3,4 2,3 4,1 , 5,3"),
  words: cells("a,b b,A A,á á,a b,c c,d D,d d,e"),
  roots: cells("1 6 6 99"),
};

function programOf(source: string) {
  const typed = checked(prelude + source);
  return { typed, query: typed.queries[0]! };
}

function tablesOf({ tables }: TypedProgram) {
  return new Map(tables.map((table) => [table, data[table.name]!]));
}

export function optimized(source: string, target: Partial<RewriteTarget> = {}) {
  const { program, applied, declined } = optimize(normalize(programOf(source).query), {
    ...iteratingTarget,
    ...target,
  });
  return {
    program,
    text: printProgram(program),
    rewrites: [...new Set(applied.map(({ rewrite }) => rewrite))],
    details: applied.map(({ detail }) => detail).join("\n"),
    reasons: declined.map(({ rewrite, detail }) => `no ${rewrite}, since ${detail}`).join("\n"),
  };
}

function lines(rows: readonly Row[]): string[] {
  return rows.map((row) => JSON.stringify(row, (_, value) => (typeof value === "bigint" ? `${value}n` : value))).sort();
}

function referenceRows(source: string): string[] {
  const { typed, query } = programOf(source);
  const params = new Map(typed.params.map((param) => [param.name, param.default as Value]));
  const onRound = (_fix: unknown, round: number) =>
    expect(round, "rounds of the reference evaluator").toBeLessThan(200);
  return lines(evaluate(query, { tables: tablesOf(typed), params, onRound, poll() {} }));
}

/** Opens the engines for a test file, and gives a check of a program's rows on each. */
export function useRowCheck() {
  const open = new Map<string, OpenDatabase>();
  const created: TestDatabase[] = [];
  beforeAll(async () => {
    for (const engine of engines) {
      const server = engine === "postgres" || engine === "mariadb" ? await createDatabase(engine) : undefined;
      if (server) created.push(server);
      const database = await openDatabase(server?.url ?? `${engine}::memory:`);
      open.set(engine, database);
      await database.load(tablesOf(programOf("e").typed));
    }
  });
  afterAll(async () => {
    for (const database of open.values()) await database.close();
    for (const database of created) await database.drop();
  });

  /** `finite` is an equivalent program, where this one needs the optimizer to end. */
  return async function expectRows(source: string, finite = source, strategy: Strategy = "auto") {
    const wanted = referenceRows(finite);
    expect(wanted.length, "rows to compare").toBeGreaterThan(0);
    const { text } = optimized(source);
    for (const [engine, database] of open) {
      const rows = await database.run(programOf(source).query, { timeout: 20, strategy });
      expect(lines(rows), `${engine}\n${text}`).toEqual(wanted);
    }
  };
}

/** Opens the engines for a test file, and gives a check of which rewrites apply and of the rows. */
export function useEngines() {
  const expectRows = useRowCheck();
  return async function expectRewrites(
    source: string,
    rewrites: readonly string[],
    finite = source,
    strategy: Strategy = "auto",
  ) {
    const result = optimized(source);
    expect(result.rewrites, result.text).toEqual(rewrites);
    await expectRows(source, finite, strategy);
    return result;
  };
}
