// Stored and bound values that an engine would misread without an error.
import Sqlite from "better-sqlite3";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { sql } from "../../src/codegen/sql/tree.js";
import type { Operand, ValueContext } from "../../src/codegen/sql/expressions/syntax.js";
import { run } from "../../src/index.js";
import type { Operator } from "../../src/language/operators.js";
import { decimalFromUnits } from "../../src/language/decimal.js";
import type { Value } from "../../src/language/types.js";
import { engines } from "../support/engines.js";
import { typeOf, type TypeName } from "./samples.js";
import { decode, openSession, type Session } from "./session.js";

const uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";
const mixedUuid = `A${uuid.slice(1)}`;

describe.each(engines)("%s", (engine) => {
  let session: Session;
  let emit: ValueContext;
  beforeAll(async () => {
    session = await openSession(engine);
    emit = { ...session.context, purpose: "emit" };
  });
  afterAll(() => session.close());

  async function valueOf(operand: Operand, from = ""): Promise<Value | undefined> {
    const [[cell] = []] = await session.send(sql`SELECT ${session.syntax.output(operand, "result", emit)} ${from}`);
    return decode(cell, operand.type);
  }

  function apply(operator: Operator, result: TypeName, ...operands: Operand[]): Operand {
    return session.syntax.apply(operator, operands, typeOf(result), emit);
  }

  /** A param of an emitted statement, to which an application binds this text. */
  function bound(text: string, type: TypeName): Operand {
    return session.syntax.placeholder(session.placeholder(text), typeOf(type), emit);
  }

  async function fill(columnType: string, ...cells: string[]): Promise<void> {
    await session.send("DROP TABLE IF EXISTS t");
    await session.send(`CREATE TABLE t (v ${columnType})`);
    await session.send(`INSERT INTO t VALUES ${cells.map((cell) => `(${cell})`).join(", ")}`);
  }

  const uuidColumns = {
    sqlite: { exact: "TEXT", loose: "TEXT COLLATE NOCASE" },
    mariadb: { exact: "CHAR(36) COLLATE ascii_bin", loose: "CHAR(36)" },
  }[engine as string];

  test.runIf(uuidColumns).each(["equal", "same"] as const)(
    "a Uuid in mixed case is matched or is an error: %s",
    async (operator) => {
      const { syntax, context, send, param } = session;
      const type = typeOf("Uuid");
      const count = async (other: Operand, from: string): Promise<number> => {
        const operands = [syntax.stored(sql`a.v`, type, context), other];
        const test = syntax.condition(syntax.apply(operator, operands, typeOf("Bool"), context), context);
        return Number(await send(sql`SELECT count(*) FROM ${from} WHERE ${test}`));
      };
      const found = () => count(param(uuid, type), "t AS a");
      const pairs = () => count(syntax.stored(sql`b.v`, type, context), "t AS a, t AS b");
      await fill(uuidColumns!.loose, `'${uuid}'`, `'${mixedUuid}'`);
      expect([await found(), await pairs()]).toEqual([2, 4]);
      await fill(uuidColumns!.exact, `'${uuid}'`, `'${uuid.toUpperCase()}'`, "NULL");
      expect([await found(), await pairs()]).toEqual([2, operator === "same" ? 5 : 4]);
      await fill(uuidColumns!.exact, `'${uuid}'`, `'${mixedUuid}'`);
      await expect(found()).rejects.toThrow(/mixed case/);
      await expect(pairs()).rejects.toThrow(/mixed case/);
    },
  );

  test("a bound Timestamp keeps its moment or is an error", async () => {
    expect(await valueOf(bound("2026-01-31 12:00:00.25+00:00", "Timestamp"))).toBe("2026-01-31T12:00:00.25Z");
    const shifted = expect(valueOf(bound("2026-01-31T11:30:00-00:30", "Timestamp")));
    if (engine !== "mariadb") await shifted.resolves.toBe("2026-01-31T12:00:00Z");
    else await shifted.rejects.toThrow(/rqlc: .* UTC/);
  });

  const digits = { duckdb: { whole: 20, scale: 18 }, mariadb: { whole: 34, scale: 30 } }[engine as string];

  test.runIf(digits)("a bound Decimal past the engine's digits is an error", async () => {
    const { whole, scale } = digits!;
    const longest = `-${"9".repeat(whole)}.${"9".repeat(scale)}`;
    expect(await valueOf(bound(`${longest}00`, "Decimal"))).toBe(longest);
    for (const text of [decimalFromUnits(1n, scale + 2), `1${"0".repeat(whole)}`]) {
      await expect(valueOf(bound(text, "Decimal"))).rejects.toThrow(/rqlc: a Decimal|Could not convert/);
    }
  });

  test("a bound Uuid or List may be spelled loosely", async () => {
    expect(await valueOf(apply("toString", "String", bound(mixedUuid, "Uuid")))).toBe(uuid);
    const list = bound(engine === "postgres" ? "{1, 2}" : "[1, 2]", "List_Int");
    expect(await valueOf(apply("contains", "Bool", list, bound("2", "Int")))).toBe(true);
  });

  test.runIf(engine === "postgres")("a product of Decimals is exact to the finest scale, then an error", async () => {
    const product = (scale: number) =>
      valueOf(apply("multiply", "Decimal", bound(decimalFromUnits(3n, scale), "Decimal"), bound("0.30", "Decimal")));
    expect(await product(16_382)).toBe(decimalFromUnits(9n, 16_383));
    await expect(product(16_383)).rejects.toThrow(/rqlc: a Decimal/);
  });

  const misfits: [TypeName, string, string][] = {
    postgres: [
      ["Float", "float8", "NaN"],
      ["Decimal", "numeric", "NaN"],
      ["Date", "date", "0044-03-15 BC"],
      ["Timestamp", "timestamp", "12026-01-01"],
    ],
    duckdb: [
      ["Float", "DOUBLE", "inf"],
      ["Date", "DATE", "infinity"],
      ["Timestamp", "TIMESTAMP", "12026-01-01"],
    ],
    mariadb: [
      ["Date", "DATE", "0000-00-00"],
      ["Timestamp", "DATETIME", "2026-00-00"],
    ],
    sqlite: [],
  }[engine] as [TypeName, string, string][];

  test.each(misfits)("toString of a %s that a %s holds as %s is an error", async (type, columnType, text) => {
    await fill(columnType, `'${text}'`);
    const column = session.syntax.stored(sql`t.v`, typeOf(type), emit);
    await expect(valueOf(apply("toString", "String", column), "FROM t")).rejects.toThrow(/rqlc: toString/);
  });

  test.each(misfits.filter(([type]) => type === "Date" || type === "Timestamp"))(
    "a part of a %s that a %s holds as %s is an error",
    async (type, columnType, text) => {
      await fill(columnType, `'${text}'`);
      const column = session.syntax.stored(sql`t.v`, typeOf(type), emit);
      for (const part of [apply("month", "Int", column), apply("startOfMonth", "Date", column)]) {
        await expect(valueOf(part, "FROM t")).rejects.toThrow(/rqlc: \w+ met a value/);
      }
    },
  );

  test.runIf(engine === "postgres")("an array's first element is item 1, whatever its subscript", async () => {
    await fill("int[]", "'[0:2]={7,8,9}'");
    const list = session.syntax.stored(sql`t.v`, typeOf("List_Int"), emit);
    expect(await valueOf(apply("item", "Int", list, bound("1", "Int")), "FROM t")).toBe(7n);
    expect(await valueOf(apply("item", "Int", list, bound("-1", "Int")), "FROM t")).toBe(9n);
  });

  describe.runIf(engine === "mariadb")("MariaDB", () => {
    const column = (type: TypeName): Operand => session.syntax.stored(sql`t.v`, typeOf(type), emit);

    test("a Bool that is 2 is an error in emitted SQL", async () => {
      await fill("BOOLEAN", "1");
      expect(await valueOf(column("Bool"), "FROM t")).toBe(true);
      await fill("BOOLEAN", "2");
      await expect(valueOf(column("Bool"), "FROM t")).rejects.toThrow(/other than 0 and 1/);
    });

    test.each([
      ["Date", "DATE"],
      ["Timestamp", "DATETIME"],
    ] as const)("a range does not take a zero %s for an early one", async (type, columnType) => {
      const isEarly = () => valueOf(apply("less", "Bool", column(type), bound("2000-01-01", type)), "FROM t");
      await fill(columnType, "'1999-01-01'");
      expect(await isEarly()).toBe(true);
      await fill(columnType, "NULL");
      expect(await isEarly()).toBeNull();
      await fill(columnType, "'0000-00-00'");
      await expect(isEarly()).rejects.toThrow(/zero date/);
    });

    test("a constant is one distinct value under big_tables", async () => {
      const { syntax, send } = session;
      const count = (operand: Operand) => syntax.aggregate("countDistinct", operand, typeOf("Int", false), emit).sql;
      const constants = [5n, null].map((value) => count(syntax.literal(value, typeOf("Int"), emit)));
      await fill("INT", "1", "2", "2");
      const [row] = await send(
        sql`SET STATEMENT big_tables = 1 FOR SELECT ${constants[0]!}, ${constants[1]!}, ${count(column("Int"))} FROM t`,
      );
      expect(row?.map(Number)).toEqual([1, 0, 2]);
    });
  });

  describe.runIf(engine === "sqlite")("emitted SQL", () => {
    const column = (type: TypeName): Operand => session.syntax.stored(sql`t.v`, typeOf(type), { ...emit, column: "v" });

    test("stops with an error at a NUL", async () => {
      const [text, two] = [column("String"), bound("2", "Int")];
      const results = [
        apply("length", "Int", text),
        apply("substring", "String", text, two, two),
        apply("contains", "Bool", apply("list", "List_String", text), text),
      ];
      await fill("TEXT", "'a\\u0000'");
      expect(await Promise.all(results.map((result) => valueOf(result, "FROM t")))).toEqual([7n, "\\u", true]);
      await fill("TEXT", "'a' || char(0) || 'b'");
      for (const result of results) await expect(valueOf(result, "FROM t")).rejects.toThrow(/rqlc: .* NUL/);
    });

    test("refuses a bound Date in another form", async () => {
      expect(await valueOf(bound("2026-01-31", "Date"))).toBe("2026-01-31");
      await expect(valueOf(bound("2026-01-31T00:00:00.000Z", "Date"))).rejects.toThrow(/rqlc: a param/);
    });

    test("reads a Timestamp exactly or not at all", async () => {
      const read = async (cell: string) => fill("DATETIME", cell).then(() => valueOf(column("Timestamp"), "FROM t"));
      expect(await read("'2026-01-31 12:00:00.9999990+05:30'")).toBe("2026-01-31T06:30:00.999999Z");
      expect(await read("'2026-01-31 12:00:00.25+05:30'")).toBe("2026-01-31T06:30:00.25Z");
      expect(await read("NULL")).toBeNull();
      await expect(read("'2026-01-31 12:00:00.9999999'")).rejects.toThrow(/rqlc: a Timestamp/);
      for (const cell of ["1769860800", "''"]) {
        await expect(read(cell)).rejects.toThrow(/rqlc: the column `v` .* Timestamp/);
      }
    });
  });
});

test.each([
  ["Timestamp", "1769860800", 'r.v < timestamp("2026-01-01T00:00:00Z")'],
  ["Timestamp", "'2026-01-31 12:00:00.1234567'", 'r.v < timestamp("2026-01-31T01:00:00Z")'],
  ["Int", "''", "r.v + 1 > 0"],
  ["Int", "2.5", 'toString(r.v) == "2"'],
  ["Int", "'abc'", "agg(t, (u) -> sum(u.v)) == 0"],
  ["Float", "'abc'", "r.v * 2.0 > 1.0"],
  ["Bool", "2", "!r.v"],
  ["Date", "'31/01/2026'", 'addDays(r.v, 1) > date("2026-01-01")'],
  ["Date", "'2026-02-30'", 'toString(r.v) == ""'],
  ["Decimal", "'1,5'", 'r.v == decimal("1.5")'],
  ["List[Int]", "'[1, null]'", "contains(r.v, 2)"],
])("on SQLite, a filter on a %s stored as %s names the column", async (type, cell, condition) => {
  const db = new Sqlite(":memory:").exec(`CREATE TABLE t (v); INSERT INTO t VALUES (${cell})`);
  const source = `table t(v: ${type})\nsize(filter(t, (r) -> ${condition}))`;
  await expect(run(source, { db })).rejects.toThrow(/the column `v` holds .* does not fit/);
});

test("on SQLite, a stored List of Bools may hold digits", async () => {
  const db = new Sqlite(":memory:").exec("CREATE TABLE t (v); INSERT INTO t VALUES ('[1, 0]')");
  expect(await run("table t(v: List[Bool])\nfor t in t yield contains(t.v, true)", { db })).toEqual([{ value: true }]);
});

test.each(["sqlite::memory:", "reference:"])("on %s, a Decimal that squares itself ends in an error", async (db) => {
  const source = `fix(values((d = decimal("1e16000"))), (r) -> distinct(for p in r yield (d = p.d * p.d)), allow(P6))`;
  await expect(run(source, { db })).rejects.toThrow(/overflow/);
});
