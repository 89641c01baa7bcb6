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

/** Each column's type, and whether the declaration gives it. */
const timestampColumns: Record<Engine, [string, boolean][]> = {
  postgres: ["timestamptz", "timestamp"].flatMap((type) =>
    [true, false].map((known): [string, boolean] => [type, known]),
  ),
  mariadb: ["timestamp", "datetime"].flatMap((type) => [true, false].map((known): [string, boolean] => [type, known])),
  sqlite: [["datetime", true]],
  duckdb: [
    ["timestamptz", true],
    ["timestamp", true],
  ],
};

/** DuckDB has no index for a range, but skips the blocks that a filter on a bare column rules out. */
const timeLookup: Record<Engine, RegExp> = {
  postgres: /Index Cond: .*\bk\b/,
  sqlite: lookup.sqlite!,
  mariadb: /\bb,(ref|range),[^,]*,by_key|\bb,ALL,by_key.*Range checked/,
  duckdb: /"Filters": "k[<>=]/,
};

describe.each(engines)("a Timestamp on %s, in a session far from UTC", (engine) => {
  let session: Session;
  beforeAll(async () => void (session = await openSession(engine)));
  afterAll(() => session.close());

  const type = typeOf("Timestamp", false);
  const timeOf = (row: number): string => new Date(Date.UTC(2000, 0, row + 1, 12)).toISOString().replace(".000", "");
  const explain = { postgres: "", mariadb: "", sqlite: "QUERY PLAN", duckdb: "(FORMAT json)" }[engine];
  const planOf = async (query: Fragment) => (await session.send(sql`EXPLAIN ${explain} ${query}`)).join("\n");

  test.each(timestampColumns[engine])("in a column of %s, known: %s", async (columnType, isKnown) => {
    const { syntax, send } = session;
    const zone = columnType === "timestamptz" ? "+00" : "";
    const rows = Array.from({ length: rowCount }, (_, row) => `(${row}, '${timeOf(row).slice(0, -1)}${zone}')`);
    await send("DROP TABLE IF EXISTS big");
    await send(`CREATE TABLE big (id INTEGER, k ${columnType} NOT NULL)`);
    await send(
      `${engine === "mariadb" ? "SET STATEMENT time_zone = '+00:00' FOR " : ""}INSERT INTO big VALUES ${rows.join(", ")}`,
    );
    await send("CREATE INDEX by_key ON big (k)");
    await send(`ANALYZE ${engine === "mariadb" ? "TABLE " : ""}big`);

    for (const purpose of ["run", "emit"] as const) {
      const context = { ...session.context, purpose };
      const storage = isKnown ? columnType : undefined;
      const column = (row: string) =>
        syntax.stored(sql`${row}.k`, type, { ...context, storage, cell: { table: "big", column: "k" } });
      const param = (row: number) =>
        syntax.placeholder(
          session.placeholder(timeOf(row).slice(0, purpose === "run" ? -1 : undefined)),
          type,
          context,
        );
      const where = (operator: "equal" | "less" | "greaterOrEqual", ...operands: Operand[]) =>
        syntax.condition(syntax.apply(operator, operands, typeOf("Bool", false), context), context);
      // A query is written for each use, since sending one uses up the settings that it asked for.
      const expectLookup = async (query: () => Fragment, ids: number[]) => {
        expect(await planOf(query())).toMatch(timeLookup[engine]);
        expect((await send(query())).map(Number).sort()).toEqual(ids);
      };
      const select = (test: Fragment) => sql`SELECT b.id FROM big AS b WHERE ${test}`;
      await expectLookup(() => select(where("equal", param(7), column("b"))), [7]);
      await expectLookup(() => select(where("less", column("b"), param(2))), [0, 1]);
      await expectLookup(() => select(where("greaterOrEqual", column("b"), param(998))), [998, 999]);
      if (!isKnown || engine === "duckdb") continue;
      const join = () => sql`JOIN big AS b ON ${where("equal", column("a"), column("b"))}`;
      await expectLookup(() => sql`SELECT b.id FROM (SELECT k FROM big WHERE id = 7 LIMIT 1) AS a ${join()}`, [7]);
      if (engine === "sqlite") continue;
      const [key] = syntax.orderBy(column("b"), true, context, "rows");
      expect(await planOf(sql`SELECT b.id FROM big AS b ORDER BY ${key!} LIMIT 2`)).toMatch(/by_key/);
    }
  });
});
