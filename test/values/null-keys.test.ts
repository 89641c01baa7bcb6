// Nulls match in a join under each of MariaDB's join methods, whatever the column's type.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { sql, type Fragment } from "../../src/codegen/sql/tree.js";
import type { Operand } from "../../src/codegen/sql/expressions/syntax.js";
import { engines } from "../support/engines.js";
import { samplesOf, typeOf, type Atom } from "./samples.js";
import { openSession, type Session } from "./session.js";

const columnTypes: [Atom, string][] = [
  ["Int", "INT"],
  ["Int", "DECIMAL(10)"],
  ["Float", "DOUBLE"],
  ["Decimal", "DECIMAL(8, 2)"],
  ["Bool", "BOOLEAN"],
  ["String", "VARCHAR(9) COLLATE utf8mb4_bin"],
  ["String", "CHAR(9) COLLATE utf8mb4_bin"],
  ["String", "CHAR(9) COLLATE latin1_bin"],
  ["Date", "DATE"],
  ["Timestamp", "DATETIME(6)"],
  ["Uuid", "UUID"],
  ["Uuid", "CHAR(36) COLLATE ascii_bin"],
];

describe.runIf(engines.includes("mariadb"))("mariadb", () => {
  let session: Session;
  beforeAll(async () => void (session = await openSession("mariadb")));
  afterAll(() => session.close());

  function join(left: string, right: string, atom: Atom): Fragment {
    const { syntax, context } = session;
    const key = (table: string, alias: string): Operand =>
      table === "held"
        ? syntax.computed(sql`${alias}.k`, typeOf(atom))
        : syntax.stored(sql`${alias}.k`, typeOf(atom), context);
    const same = syntax.apply("same", [key(left, "a"), key(right, "b")], typeOf("Bool", false), context);
    return sql`SELECT count(*) FROM ${left} AS a STRAIGHT_JOIN ${right} AS b ON ${syntax.condition(same, context)}`;
  }

  async function createTables(atom: Atom, columnType: string): Promise<void> {
    const { send, syntax, param } = session;
    const type = typeOf(atom);
    const [first = null, second = null] = samplesOf(atom);
    await send(`CREATE OR REPLACE TEMPORARY TABLE held (k ${syntax.storageType(type)})`);
    for (const value of [first, null, second, null])
      await send(sql`INSERT INTO held VALUES (${param(value, type).sql})`);
    await send(`CREATE OR REPLACE TEMPORARY TABLE theirs (k ${columnType}) SELECT k FROM held`);
  }

  test.each(columnTypes)("%s in a column of %s", async (atom, columnType) => {
    await createTables(atom, columnType);
    for (const level of [2, 4, 8]) {
      await session.send(`SET join_cache_level = ${level}`);
      for (const left of ["held", "theirs"]) {
        for (const right of ["held", "theirs"]) {
          const rows = await session.send(join(left, right, atom));
          expect(Number(rows[0]), `${left} with ${right} at level ${level}`).toBe(6);
        }
      }
    }
  });

  test.each(columnTypes.filter(([atom]) => ["Int", "Date"].includes(atom)))(
    "%s from a column of %s can be hashed",
    async (atom, columnType) => {
      await createTables(atom, columnType);
      await session.send("SET join_cache_level = 8");
      expect(String(await session.send(sql`EXPLAIN ${join("theirs", "held", atom)}`))).toContain("BNLH");
    },
  );

  test("the group of nulls is found by a join that asks for few groups", async () => {
    const { send, syntax, context } = session;
    await send("CREATE TABLE many (k BIGINT, INDEX (k)) SELECT NULLIF(seq % 50, 0) AS k FROM seq_1_to_1000");
    await send("CREATE TABLE few (k INT) SELECT NULLIF(seq, 2) AS k FROM seq_1_to_2");
    await send("ANALYZE TABLE many, few");
    const type = typeOf("Int");
    const [key] = syntax.groupBy(syntax.computed(sql`many.k`, type), context);
    const sides = [syntax.computed(sql`g.k`, type), syntax.stored(sql`few.k`, type, context)];
    const on = syntax.condition(syntax.apply("same", sides, typeOf("Bool", false), context), context);
    const groups = sql`SELECT ${key!} AS k, count(*) AS n FROM many GROUP BY ${key!}`;
    expect((await send(sql`SELECT g.n FROM few JOIN (${groups}) AS g ON ${on}`)).map(Number)).toEqual([20, 20]);
  });
});
