// Runs a program over tables that a test has made, in each of the ways that a user can.
import { afterAll, beforeAll, expect } from "vitest";
import { compile, run } from "../../src/index.js";
import type { Row } from "../../src/language/types.js";
import { evaluate } from "../../src/reference/evaluate.js";
import { emittedRows } from "../differential/emitted.js";
import { checked } from "../differential/expectation.js";
import { openScratch, type Scratch } from "../differential/scratch.js";
import type { Engine } from "../support/engines.js";

export type Tables = Readonly<Record<string, readonly Row[]>>;

export function useScratch(engine: Engine, setUp: string): Scratch {
  const scratch = {} as Scratch;
  beforeAll(async () => {
    Object.assign(scratch, await openScratch(engine));
    await scratch.execute(setUp);
  });
  afterAll(() => scratch.drop());
  return scratch;
}

function lines(rows: readonly Row[], ordered: boolean): string[] {
  const texts = rows.map((row) => JSON.stringify(row, (_, value) => (typeof value === "bigint" ? `${value}n` : value)));
  return ordered ? texts : texts.sort();
}

export async function rowsUnderRun(scratch: Scratch, source: string, strategy: "auto" | "iterate" = "auto") {
  const rows = await run(source, { db: (await scratch.application()) as never, strategy, bigint: true });
  return rows.map((row) => Object.values(row) as Row);
}

export async function rowsEmitted(scratch: Scratch, source: string): Promise<Row[]> {
  const { body, layout } = checked(source).queries[0]!;
  const { columns } = body;
  const call = { source, columns, layout, params: new Map(), optimize: true, timeout: 30 };
  return (await emittedRows(scratch, call)).rows;
}

/** `tables` are the values that the database's cells stand for. A param's default is bound by `run`, and else a literal. */
export async function expectReferenceRows(scratch: Scratch, source: string, tables: Tables): Promise<void> {
  const typed = checked(source);
  const rows = evaluate(typed.queries[0]!, {
    tables: new Map(typed.tables.map((table) => [table, tables[table.name]!])),
    params: new Map(typed.params.map((param) => [param.name, param.default!])),
    onRound() {},
    poll() {},
  });
  expect(rows.length, "rows to compare").toBeGreaterThan(0);
  const ordered = source.includes(".sort(");
  const wanted = lines(rows, ordered);
  expect(lines(await rowsUnderRun(scratch, source), ordered), "run").toEqual(wanted);
  expect(lines(await rowsEmitted(scratch, source), ordered), "emit").toEqual(wanted);
  if (source.includes("fix("))
    expect(lines(await rowsUnderRun(scratch, source, "iterate"), ordered), "iterate").toEqual(wanted);
}

export async function expectFailure(scratch: Scratch, source: string, message: string): Promise<void> {
  await expect(rowsUnderRun(scratch, source), source).rejects.toThrow(message);
  await expect(rowsEmitted(scratch, source), source).rejects.toThrow(message);
}

/** The engine's plan for the emitted statement. */
export async function planOf(scratch: Scratch, source: string): Promise<string> {
  const { sql } = compile(source, { dialect: scratch.engine, enforce: "none" });
  const explain = scratch.engine === "sqlite" ? "EXPLAIN QUERY PLAN " : "EXPLAIN ";
  const statement = sql.replace(/^(?=SELECT|WITH)/m, explain);
  return (await scratch.query(statement, 30)).map((row) => row.join()).join("\n");
}

/** A line of a plan that looks the rows of the table `big`, under the alias `b`, up in an index. */
export const indexLookup: Partial<Record<Engine, RegExp>> = {
  postgres: /Index Cond: /g,
  sqlite: /SEARCH b(_?\d)? USING (COVERING )?INDEX big_/g,
  mariadb: /^\d+,[\w ]+,b(_?\d)?,(const|eq_ref|ref|range|ref_or_null),|Range checked for each record/gm,
};
