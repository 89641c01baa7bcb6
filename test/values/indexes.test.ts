// Exact comparison must not hide an index on the user's column.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { sql, type Fragment } from "../../src/codegen/sql/tree.js";
import type { Operand } from "../../src/codegen/sql/expressions/syntax.js";
import type { Value } from "../../src/language/types.js";
import { engines, type Engine } from "../support/engines.js";
import { looseCollation, typeOf, type Atom } from "./samples.js";
import { openSession, type Session } from "./session.js";

const columnTypes: Partial<Record<Engine, [Atom, string][]>> = {
  postgres: [
    ["Int", "smallint"],
    ["Int", "integer"],
    ["String", "varchar(20)"],
    ["String", 'text COLLATE "en-x-icu"'],
    ["String", "text COLLATE loose"],
    ["Uuid", "uuid"],
    ["Date", "date"],
  ],
  sqlite: [
    ["Int", "INT"],
    ["String", "VARCHAR(20)"],
    ["String", "TEXT COLLATE NOCASE"],
    ["Uuid", "TEXT"],
    ["Date", "DATE"],
  ],
  mariadb: [
    ["Int", "SMALLINT"],
    ["Int", "BIGINT UNSIGNED"],
    ["String", "VARCHAR(20) COLLATE utf8mb4_general_ci"],
    ["String", "VARCHAR(20) COLLATE utf8mb4_bin"],
    ["String", "CHAR(20) CHARACTER SET latin1"],
    ["String", "VARCHAR(20) COLLATE utf8mb3_unicode_ci"],
    ["Uuid", "UUID"],
    ["Uuid", "CHAR(36)"],
    ["Date", "DATE"],
  ],
};

const rowCount = 1000;

/** Rows 6 and 7 have Strings that differ only in case. */
function keyOf(atom: Atom, row: number): Value {
  if (atom === "Int") return BigInt(row);
  if (atom === "Uuid") return `a0eebc99-9c0b-4ef8-bb6d-${String(row).padStart(12, "0")}`;
  return atom === "Date" ? `${1000 + row}-01-01` : `${row % 2 ? "é" : "É"}${row >> 1}`;
}

/** Whether a line of the plan looks `big` up by its index. */
const lookup: Partial<Record<Engine, RegExp>> = {
  postgres: /Index Cond: .*\bk\b.* [<=]/,
  sqlite: /SEARCH b USING (COVERING )?INDEX by_key/,
  mariadb: /^\d+,[\w ]+,b,(ref|range|ref_or_null),[^,]*,by_key/,
};

describe.each(engines.filter((engine) => engine in columnTypes))("%s", (engine) => {
  let session: Session;
  beforeAll(async () => {
    session = await openSession(engine);
    if (engine !== "postgres") return;
    await session.send(looseCollation);
    // The question is whether the index can serve, and in a table this small a scan would be cheaper.
    await session.send("SET enable_seqscan = off; SET random_page_cost = 1; SET cpu_index_tuple_cost = 1");
  });
  afterAll(() => session.close());

  async function createTables(atom: Atom, columnType: string): Promise<void> {
    const { send, syntax, context } = session;
    const rows = Array.from({ length: rowCount }, (_, row) => `(${row}, '${String(keyOf(atom, row))}')`);
    const key = syntax.literal(keyOf(atom, 7), typeOf(atom), context);
    for (const table of ["big", "small"]) await send(`DROP TABLE IF EXISTS ${table}`);
    await send(`CREATE TABLE big (id INTEGER, k ${columnType})`);
    await send(`INSERT INTO big VALUES ${rows.join(", ")}`);
    await send("CREATE INDEX by_key ON big (k)");
    await send(`CREATE TEMPORARY TABLE small (k ${syntax.storageType(key.type)})`);
    await send(sql`INSERT INTO small VALUES (${key.sql})`);
    for (const table of ["big", "small"]) await send(`ANALYZE ${engine === "mariadb" ? "TABLE " : ""}${table}`);
  }

  async function expectLookup(query: Fragment, ids: number[]): Promise<void> {
    const plan = await session.send(sql`EXPLAIN ${engine === "sqlite" ? "QUERY PLAN " : ""}${query}`);
    expect(plan.map(String), session.print(query)).toContainEqual(expect.stringMatching(lookup[engine]!));
    expect((await session.send(query)).map(Number).sort()).toEqual(ids);
  }

  test.each(columnTypes[engine]!)("%s in a column of %s", async (atom, columnType) => {
    const { syntax, context } = session;
    await createTables(atom, columnType);
    const [type, key] = [typeOf(atom), keyOf(atom, 7)];
    const column = syntax.stored(sql`b.k`, type, context);
    const where = (operator: "equal" | "same" | "less", ...operands: Operand[]) =>
      syntax.condition(syntax.apply(operator, operands, typeOf("Bool", operator !== "same"), context), context);
    const small = syntax.computed(sql`s.k`, type);
    const anchor = syntax.output(syntax.literal(key, type, context), "anchor", context);
    for (const operator of ["equal", "same"] as const) {
      await expectLookup(
        sql`SELECT b.id FROM big AS b WHERE ${where(operator, column, syntax.literal(key, typeOf(atom, false), context))}`,
        [7],
      );
      await expectLookup(
        sql`SELECT b.id FROM big AS b WHERE ${where(operator, session.param(key, type), column)}`,
        [7],
      );
      await expectLookup(sql`SELECT b.id FROM small AS s JOIN big AS b ON ${where(operator, small, column)}`, [7]);
      const step = sql`SELECT b.id, ${syntax.output(column, "step", context)} FROM r AS s JOIN big AS b ON ${where(operator, column, small)}`;
      await expectLookup(
        sql`WITH RECURSIVE r(id, k) AS (SELECT -1, ${anchor} UNION ${step}) SELECT id FROM r`,
        [-1, 7],
      );
    }
    if (atom === "Int" || atom === "Date") {
      await expectLookup(
        sql`SELECT b.id FROM big AS b WHERE ${where("less", column, session.param(keyOf(atom, 2), type))}`,
        [0, 1],
      );
    }
  });

  test.runIf(engine === "postgres")("nulls as equal can be hashed", async () => {
    const { syntax, context, send } = session;
    await createTables("Int", "bigint");
    const [left, right] = [sql`a.k`, sql`b.k`].map((column) => syntax.computed(column, typeOf("Int"))) as [
      Operand,
      Operand,
    ];
    const test = syntax.condition(syntax.apply("same", [left, right], typeOf("Bool", false), context), context);
    expect(String(await send(sql`EXPLAIN SELECT 1 FROM big AS a JOIN big AS b ON ${test}`))).toMatch(
      /(Hash|Merge) Cond/,
    );
  });
});
