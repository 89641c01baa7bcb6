// Uuids that are stored as 16 bytes or as 32 digits.
import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { engines, type Engine } from "../support/engines.js";
import { expectFailure, expectReferenceRows, indexLookup, planOf, useScratch } from "./harness.js";

type Form = readonly [storage: string, sqlType: string];

const forms: Record<Engine, readonly Form[]> = {
  postgres: [
    ["bytea", "bytea"],
    ["char(32) hex", "char(32)"],
    ["bytea swapped", "bytea"],
    ["varchar(32) hex", "varchar(32)"],
  ],
  sqlite: [
    ["blob", "BLOB"],
    ["char(32) hex", "char(32)"],
    ["blob swapped", "BLOB"],
  ],
  duckdb: [
    ["blob", "BLOB"],
    ["varchar hex", "VARCHAR"],
    ["blob swapped", "BLOB"],
  ],
  mariadb: [
    ["varbinary(16)", "VARBINARY(16)"],
    ["char(32) hex collate utf8mb4_bin", "CHAR(32) COLLATE utf8mb4_bin"],
    ["binary(16) swapped", "BINARY(16)"],
    ["binary(16)", "BINARY(16)"],
    ["char(32) hex character set latin1", "CHAR(32) CHARACTER SET latin1"],
  ],
};

/** The first two have the bytes that text and padding are apt to lose. */
function uuid(number: number): string {
  const special = ["00".repeat(16), "ff00802000000000000000000000" + "2020"];
  const digits = special[number] ?? createHash("md5").update(String(number)).digest("hex");
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function bytes(engine: Engine, digits: string): string {
  return { postgres: `'\\x${digits}'`, duckdb: `unhex('${digits}')` }[engine as string] ?? `X'${digits}'`;
}

function cell(engine: Engine, storage: string, value: string | null, inCapitals = false): string {
  if (value === null) return "NULL";
  const [a, b, c, ...rest] = value.split("-");
  const digits = [...(storage.includes("swapped") ? [c, b, a] : [a, b, c]), ...rest].join("");
  return storage.includes(" hex") ? `'${inCapitals ? digits.toUpperCase() : digits}'` : bytes(engine, digits);
}

const tree = (size: number) => Array.from({ length: size }, (_, n) => [uuid(n), n < 2 ? null : uuid((n >> 1) - 1)]);
const nodes = tree(24);

function setUp(engine: Engine): string {
  const table = (name: string, [storage, sqlType]: Form, rows: (string | null)[][]): string => {
    const values = rows.map((row, n) => `(${row.map((value, k) => cell(engine, storage, value, (n + k) % 3 === 0))})`);
    return `CREATE TABLE ${name} (id ${sqlType} NOT NULL, parent ${sqlType}); INSERT INTO ${name} VALUES ${values};
      CREATE INDEX ${name}_id ON ${name} (id); CREATE INDEX ${name}_parent ON ${name} (parent);`;
  };
  const analyze = (name: string): string => `ANALYZE ${engine === "mariadb" ? "TABLE " : ""}${name};`;
  return [
    ...forms[engine].map((form, n) => table(`t${n}`, form, nodes)),
    ...(engine === "duckdb"
      ? []
      : forms[engine].map((form, n) => table(`big_${n}`, form, tree(3000)) + analyze(`big_${n}`))),
    `CREATE TABLE native (id uuid NOT NULL); INSERT INTO native VALUES ('${uuid(1)}'), ('${uuid(5)}'), ('${uuid(99)}');`,
    ...forms[engine].slice(0, 2).map((form, n) => table(`bad${n}`, form, nodes)),
    `INSERT INTO bad0 VALUES (${bytes(engine, "ab".repeat(15))}, NULL); INSERT INTO bad1 VALUES ('${"g".repeat(32)}', NULL);`,
  ].join("\n");
}

const subtree = `fix(for b in t where b.id == root yield (id = b.id), (found) ->
  distinct(for f in found, b in t where b.parent == f.id yield (id = b.id)))`;

const ancestors = `fix(for b in t where b.id == leaf yield b, (found) ->
  distinct(for f in found, b in t where b.id == f.parent yield b))`;

const queries = [
  "t.sort((a) -> (a.parent, a.id))",
  `for a in t where a.id == root || a.parent == leaf || a.parent.isNull() || a.id > leaf yield a`,
  subtree,
  ancestors,
  `(for a in t, b in other where a.parent == b.id yield (x = a.id, y = b.id))
    .unionAll(for a in t, b in t where a.parent == b.id yield (x = a.id, y = b.id))
    .unionAll(for a in native, b in t where a.id == b.id yield (x = a.id, y = b.id))`,
  "t.map((a) -> (p = a.parent)).except(t.filter((a) -> a.id < leaf).map((a) -> (p = a.parent)))",
];

describe.each(engines)("%s", (engine) => {
  const scratch = useScratch(engine, setUp(engine));
  const declared = (name: string, table: string, storage: string): string =>
    `table ${name} = ${table} in ${engine} (id: Uuid as "${storage}", parent: Uuid? as "${storage}")\n`;
  const params = `param root: Uuid = "${uuid(1)}"\nparam leaf: Uuid = "${uuid(23)}"\n`;

  test.each(forms[engine].map(([storage], n) => [storage, n] as const))(
    "%s has the rows of the Uuids",
    async (storage, n) => {
      const next = (n + 1) % forms[engine].length;
      const tables = declared("t", `t${n}`, storage) + declared("other", `t${next}`, forms[engine][next]![0]);
      const data = { t: nodes, other: nodes, native: [1, 5, 99].map((one) => [uuid(one)]) };
      // The later forms differ from the first two only in how a cell is read and found.
      for (const query of n < 2 ? queries : queries.slice(0, 2))
        await expectReferenceRows(scratch, `${tables}table native(id: Uuid)\n${params}${query}`, data);
    },
  );

  test("a cell that is no Uuid is an error that names its column", async () => {
    for (const [n, [storage]] of forms[engine].slice(0, 2).entries()) {
      const table = declared("t", `bad${n}`, storage);
      for (const query of ["t", "for a in t, b in t where a.id == b.id yield (p = a.parent)"])
        await expectFailure(scratch, table + query, "the column `id` holds a value that is not a Uuid in");
    }
  });

  test.runIf(engine in indexLookup)("both directions of a hierarchy look their rows up in an index", async () => {
    for (const [n, [storage]] of forms[engine].entries()) {
      for (const query of [subtree, ancestors]) {
        const plan = await planOf(scratch, declared("t", `big_${n}`, storage) + params + query);
        expect(plan.match(indexLookup[engine]!)?.length, `${storage}\n${plan}`).toBeGreaterThanOrEqual(2);
      }
    }
  });

  test.runIf(engine === "sqlite")("a look-up fails on another spelling, which the index passes over", async () => {
    for (const n of [0, 1]) {
      await scratch.execute(
        `INSERT INTO big_${n} VALUES (${cell(engine, forms.sqlite[n]![0], uuid(5000))}, '${uuid(23)}')`,
      );
      const source = `${declared("t", `big_${n}`, forms.sqlite[n]![0])}${params}t.filter((b) -> b.parent == leaf)`;
      await expectFailure(scratch, source, "the column `parent` holds a value that is not a Uuid in");
    }
  });
});
