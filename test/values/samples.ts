// Edge values of each type, and tables that hold them as rqlc and as users would.
import { joined, sql, type Fragment } from "../../src/codegen/sql/tree.js";
import type { Operand } from "../../src/codegen/sql/expressions/syntax.js";
import { largestInt, smallestInt } from "../../src/language/parse.js";
import type { AtomName, ScalarType, Value } from "../../src/language/types.js";
import type { Engine } from "../support/engines.js";
import type { Session } from "./session.js";

export type Atom = Exclude<AtomName, "Null">;
export type TypeName = Atom | `List_${Atom}`;

const atomSamples: Record<Atom, Value[]> = {
  Int: [
    0n,
    1n,
    -1n,
    2n,
    -7n,
    3n,
    10n,
    2n ** 31n - 1n,
    2n ** 32n + 1n,
    2n ** 53n + 1n,
    2n ** 53n,
    largestInt,
    smallestInt,
  ],
  Float: [
    0,
    1,
    -1.5,
    0.1,
    1 / 3,
    100,
    1.5e-5,
    -1.2345678901234566e-7,
    1e-7,
    2 ** 62,
    2 ** 63,
    -(2 ** 63),
    1e21,
    1e23,
    1.7e308,
    -1e-100,
  ],
  Decimal: [
    "0",
    "1",
    "-1.5",
    "-1.55",
    "0.1",
    "0.05",
    "10",
    "9.999",
    "-100",
    "1234567890.123456789",
    "9223372036854775808",
  ],
  Bool: [true, false],
  String: [
    "",
    "a",
    "A",
    "a ",
    "ab",
    "B",
    "é",
    "ßİΣᾳ",
    "\uff5e",
    "😀x",
    "%_",
    "'\"\\?$1",
    ",",
    "x,",
    "\r\n\x1f\\u001F",
    "[1]",
    "null",
    "12",
  ],
  Date: ["0001-01-01", "1582-10-10", "2011-12-30", "2024-02-28", "9999-12-31"],
  Timestamp: [
    "0001-01-01T00:00:00Z",
    "2011-12-30T12:00:00Z",
    "2011-12-30T12:00:00.000001Z",
    "2011-12-30T12:00:00.25Z",
    "9999-12-31T23:59:59.999999Z",
  ],
  Uuid: [
    "00000000-0000-1000-8000-0000000000ff",
    "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
    "ffffffff-0000-1000-8000-000000000000",
  ],
};

export const atoms = Object.keys(atomSamples) as Atom[];
export const typeNames: TypeName[] = [...atoms, ...atoms.map((atom) => `List_${atom}` as const)];

export function typeOf(name: TypeName, nullable = true): ScalarType {
  const base = name.replace("List_", "") as Atom;
  return base === name ? { base, nullable } : { base: "List", element: { base, nullable: true }, nullable };
}

/** Null comes last. */
export function samplesOf(name: TypeName): Value[] {
  const items = atomSamples[name.replace("List_", "") as Atom];
  if (!name.startsWith("List_")) return [...items, null];
  const [first = null, second = null] = items;
  return [[], [null], [first, null], [first, second], items, ...items.slice(1).map((item) => [item]), null];
}

/** A PostgreSQL collation in which case and accents do not count, even for equality. */
export const looseCollation =
  "CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)";

/** Column types whose own width, collation or zone would give wrong answers. */
const userTypes: Record<Engine, (atom: Atom) => string> = {
  postgres: (atom) =>
    ({
      Int: "bigint",
      Float: "float8",
      Decimal: "numeric(40, 12)",
      Bool: "boolean",
      String: "varchar(40)",
      Date: "date",
      Timestamp: "timestamptz",
      Uuid: "uuid",
    })[atom],
  duckdb: (atom) =>
    ({
      Int: "HUGEINT",
      Float: "DOUBLE",
      Decimal: "DECIMAL(30, 10)",
      Bool: "BOOLEAN",
      String: "VARCHAR",
      Date: "DATE",
      Timestamp: "TIMESTAMP",
      Uuid: "UUID",
    })[atom],
  sqlite: (atom) =>
    ({
      Int: "INT",
      Float: "NUMERIC",
      Decimal: "TEXT",
      Bool: "BOOLEAN",
      String: "TEXT COLLATE NOCASE",
      Date: "DATE",
      Timestamp: "DATETIME",
      Uuid: "UUID",
    })[atom],
  mariadb: (atom) =>
    ({
      Int: "BIGINT",
      Float: "DOUBLE",
      Decimal: "DECIMAL(40, 12)",
      Bool: "BOOLEAN",
      String: "VARCHAR(40) COLLATE utf8mb4_general_ci",
      Date: "DATE",
      Timestamp: "DATETIME(6)",
      Uuid: "UUID",
    })[atom],
};

function userType(engine: Engine, name: TypeName): string {
  const atom = name.replace("List_", "") as Atom;
  const collation =
    atom === "String" ? { postgres: " COLLATE loose", duckdb: " COLLATE NOCASE" }[engine as string] : "";
  if (atom === name) return userTypes[engine](atom) + (collation ?? "");
  if (engine === "sqlite" || engine === "mariadb") return "JSON";
  return `${userTypes[engine](atom)}[]${engine === "postgres" ? collation : ""}`;
}

/** `held_T` has rqlc's own column type and `user_T` a user's. Each has a row for each sample, numbered from 0. */
export async function createSampleTables(session: Session): Promise<void> {
  const { engine, syntax, send } = session;
  if (engine === "postgres") {
    await send(looseCollation);
    await send("SET TimeZone = 'UTC'");
  }
  for (const name of typeNames) {
    const type = typeOf(name);
    const rows = samplesOf(name).map((value, id) => sql`(${String(id)}, ${session.param(value, type).sql})`);
    await send(`CREATE TABLE held_${name} (id INTEGER, v ${syntax.storageType(type)})`);
    await send(sql`INSERT INTO held_${name} VALUES ${joined(rows, ", ")}`);
    await send(`CREATE TABLE user_${name} (id INTEGER, v ${userType(engine, name)})`);
    await send(`INSERT INTO user_${name} SELECT * FROM held_${name}`);
  }
  if (engine === "postgres") await send("RESET TimeZone");
}

export type TableKind = "held" | "user";

export function columnOf({ syntax, context }: Session, kind: TableKind, alias: string, type: ScalarType): Operand {
  const column: Fragment = sql`${alias}.v`;
  return kind === "held" ? syntax.computed(column, type) : syntax.stored(column, type, context);
}
