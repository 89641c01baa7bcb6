// A SQLite cell that does not fit its declared type is an error wherever a comparison depends on it.
import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { dialects } from "../../src/engines/dialects.js";
import { compile, run } from "../../src/index.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { checkDrift } from "../../src/library/node/schema.js";
import { registerFunctions } from "../../src/engines/sqlite/driver/functions.js";
import { programOf, queryOf, runCompiled } from "../runtime/programs.js";
import Sqlite from "better-sqlite3";

const uuid = (digit: number): string => `a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1${digit}`;

interface Sample {
  /** Two cells that fit, in order, and the second as the language writes it. */
  readonly cells: readonly [string, string];
  readonly literal: string;
  readonly misfits: readonly string[];
}

const samples: Record<string, Sample> = {
  Int: { cells: ["1", "2"], literal: "2", misfits: ["'2'", "x'02'"] },
  Bool: { cells: ["0", "1"], literal: "true", misfits: ["'true'", "-1"] },
  Float: { cells: ["1.5", "2.5"], literal: "2.5", misfits: ["'2,5'"] },
  Decimal: { cells: ["'1.5'", "2.5"], literal: 'decimal("2.5")', misfits: ["'2,5'", "x'32'"] },
  String: { cells: ["'a'", "'b'"], literal: '"b"', misfits: ["7", "x'62'"] },
  Date: { cells: ["'2025-03-01'", "'2026-01-05'"], literal: 'date("2026-01-05")', misfits: ["1767571200000", "x'00'"] },
  Timestamp: {
    cells: ["'2025-03-01 10:00:00'", "'2026-01-05T10:00:00Z'"],
    literal: 'timestamp("2026-01-05T10:00:00Z")',
    misfits: ["1767571200000", "2461045.5", "'2026-02-30 10:00:00'"],
  },
  Uuid: { cells: [`'${uuid(1)}'`, `'${uuid(2)}'`], literal: `uuid("${uuid(2)}")`, misfits: ["randomblob(16)", "7"] },
  "List[Int]": { cells: ["'[1]'", "'[2]'"], literal: "[2]", misfits: ["2", `'["two"]'`] },
};

/** Each with the number of rows that it gives where all cells fit. `X` is the second cell. */
const filters: Record<string, number> = {
  "for r in t where r.v == X yield r.id": 1,
  "size(t.filter((r) -> r.v != X))": 1,
  "size(t.filter((r) -> r.v < X))": 1,
  "for r in t where r.v > X yield r.id": 0,
  "for r in t where r.v <= X && r.v >= X yield r.id": 1,
  "for r in t where r.v == X || r.id == 9 yield r.id": 1,
  "for r in t where r.kind == 1 && r.v == X yield r.id": 1,
  "for w in wanted, r in t where r.kind == w.kind && r.v > X yield r.id": 0,
};

const programs: Record<string, number> = {
  ...filters,
  "for w in wanted, r in t where r.v == w.v yield r.id": 1,
  "for w in wanted, r in t where r.v == w.v && r.kind == w.kind yield r.id": 1,
  "leftJoin(wanted, t, (w, r) -> r.v == w.v, (w, r) -> r.id)": 1,
  "for w in wanted where w.v not in t.filter((r) -> r.id != 3).map((r) -> r.v) yield w.kind": 1,
  "for r in t where r.v in wanted.map((w) -> w.v) yield r.id": 1,
  "size(except(wanted, for r in t where r.id != 3 yield (kind = r.kind, v = r.v)))": 1,
  "t.sort((r) -> r.v).limit(1).map((r) -> r.id)": 1,
  "t.sort((r) -> desc(r.v)).limit(1).map((r) -> r.id)": 1,
  "agg(t, (r) -> min(r.v))": 1,
  "for w in wanted where agg(t, (r) -> max(r.v)) == w.v yield w.kind": 1,
  "size(distinct(t.map((r) -> r.v)))": 1,
  "groupBy(t, (r) -> r.v, (r) -> (n = count(r)))": 2,
};

const layouts: Record<string, string> = {
  "no index": "",
  "an index": "CREATE INDEX by_v ON stored (v)",
  "a descending index, with statistics": "CREATE INDEX by_v ON stored (v DESC); ANALYZE",
  "a small table, with statistics":
    "DELETE FROM stored WHERE id NOT IN (1, 2, 3); CREATE INDEX by_v ON stored (v); ANALYZE",
  "the second column of an index": "CREATE INDEX by_v ON stored (kind, v)",
};

function source(type: string, program: string): string {
  const body = program.replaceAll("X", samples[type]!.literal);
  return `table t = stored(id: Int, kind: Int, v: ${type})\ntable wanted(kind: Int, v: ${type})\n${body}`;
}

/** The misfit lies among more cells that fit than a probe samples. Columns without a type keep each cell as it is given. */
function setUp(type: string, layout: string, misfit?: string): string {
  const [first, second] = samples[type]!.cells;
  return `CREATE TABLE stored (id INTEGER PRIMARY KEY, kind INTEGER NOT NULL, v NOT NULL);
    WITH RECURSIVE n(i) AS (SELECT 11 UNION ALL SELECT i + 1 FROM n WHERE i < 120)
    INSERT INTO stored SELECT i * side, 1 + side, ${first} FROM n, (SELECT -1 AS side UNION SELECT 1);
    INSERT INTO stored VALUES (1, 1, ${first}), ${misfit ? `(2, 1, ${misfit}),` : ""} (3, 1, ${second});
    CREATE TABLE wanted (kind INTEGER NOT NULL, v NOT NULL); INSERT INTO wanted VALUES (1, ${second}); ${layout};`;
}

function open(script: string): Sqlite.Database {
  return new Sqlite(":memory:").exec(script);
}

function emitted(text: string): string {
  return compile(text, { dialect: "sqlite" }).sql;
}

const refusal = /the column `v` holds/;

/** The number of rows, or the word `refused`. */
async function outcome(work: () => unknown[] | Promise<unknown[]>): Promise<number | string> {
  try {
    return (await work()).length;
  } catch (error) {
    return refusal.test(String(error)) ? "refused" : String(error);
  }
}

const hasClient = spawnSync("sqlite3", ["--version"]).status === 0;

/** The statements that the `sqlite3` client runs to their end. */
function completedByClient(script: string, statements: readonly string[]): string[] {
  const input = [
    script,
    ...statements.map((sql, index) => `SELECT 'done', ${index}, count(*) FROM (${sql.slice(0, -1)});`),
  ];
  const { stdout, stderr } = spawnSync("sqlite3", { input: input.join("\n"), encoding: "utf8" });
  for (const line of stderr.split("\n").filter(Boolean)) expect(line).toMatch(refusal);
  return [...stdout.matchAll(/^done\|(\d+)/gm)].map(([, index]) => statements[Number(index)]!);
}

function checkAll(type: string, all: Record<string, number>, misfits: readonly string[]): void {
  const cases = Object.entries(all).map(([program, rows]) => {
    const text = source(type, program);
    return {
      program,
      rows,
      sql: emitted(text),
      query: precompile(queryOf(text), { dialect: "sqlite", optimize: true }),
    };
  });

  test.each(Object.keys(layouts))("%s", async (layout) => {
    for (const misfit of [undefined, ...misfits]) {
      const db = open(setUp(type, layouts[layout]!, misfit));
      for (const { program, rows, sql, query } of cases) {
        const outcomes = [await outcome(() => runCompiled(query, { db })), await outcome(() => db.prepare(sql).all())];
        const expected = misfit ? "refused" : rows;
        expect.soft(outcomes, `${program} with ${misfit}`).toEqual([expected, expected]);
      }
    }
  });

  test.runIf(hasClient || process.env.CI).each(Object.keys(layouts))("%s, in the client", (layout) => {
    const statements = cases.map(({ sql }) => sql);
    expect(completedByClient(setUp(type, layouts[layout]!), statements)).toEqual(statements);
    for (const misfit of misfits)
      expect.soft(completedByClient(setUp(type, layouts[layout]!, misfit), statements), misfit).toEqual([]);
  });
}

describe.each(Object.keys(samples))("a %s of another storage class", (type) => {
  checkAll(type, programs, samples[type]!.misfits);
});

describe("a Date in another form", () => {
  const forms = ["2026-1-5", "2026-01-5", "2026/01/05", "2026-01-05 00:00:00", "2026-01-05T00:00:00.000Z"];
  const joins = Object.entries(programs).filter(([program]) => program.includes("r.v == w.v"));
  checkAll(
    "Date",
    { ...filters, ...Object.fromEntries(joins) },
    forms.map((form) => `'${form}'`),
  );
});

describe("a Uuid without hyphens", () => {
  checkAll("Uuid", { "for r in t where r.v == X yield r.id": 1 }, [`'${uuid(2).replaceAll("-", "")}'`]);
});

test.each(["single", "iterate"] as const)("a step does not pass over a link that is text: %s", async (strategy) => {
  const db = open(`CREATE TABLE links (id INTEGER PRIMARY KEY, v); CREATE INDEX by_v ON links (v);
    INSERT INTO links VALUES (1, NULL), (2, 1), (3, '2'), (4, 1)`);
  const text = `table links(id: Int, v: Int?)
    fix(values((id = 1)), (r) -> distinct(for p in r, l in links where l.v == p.id yield (id = l.id)))`;
  await expect(run(text, { db, strategy })).rejects.toThrow(refusal);
});

test("a view does not hide milliseconds behind its table's index", async () => {
  const db = open(`CREATE TABLE tasks (v DATE); CREATE INDEX by_v ON tasks (v); CREATE VIEW t AS SELECT v FROM tasks;
    INSERT INTO tasks VALUES ('1999-01-01'), (1767571200000)`);
  await expect(run('table t(v: Date?)\nsize(t.filter((r) -> r.v > date("2000-01-01")))', { db })).rejects.toThrow(
    refusal,
  );
});

test.each(["no index", "an index"])(
  "a check of the database finds milliseconds in a Date column with %s",
  async (layout) => {
    const { tables } = programOf(source("Date", "t"));
    const errors = async (misfit?: string) =>
      (await checkDrift(open(setUp("Date", layouts[layout]!, misfit)), tables)).map(
        ({ severity, message }) => `${severity}: ${message}`,
      );
    expect(await errors()).toEqual([]);
    expect(await errors("1767571200000")).toEqual([
      expect.stringMatching(/^error: in `t`, the column `v` holds the value `1767571200000`/),
    ]);
  },
);

describe.each(["", "ANALYZE"])("a small answer reads few rows of a large table %s", (analyze) => {
  let reads = 0;
  const db = new Sqlite(":memory:");
  registerFunctions(db);
  db.function("counted", { varargs: true }, () => ++reads);
  db.exec(`CREATE TABLE big (id INTEGER PRIMARY KEY, parent INTEGER, kind INTEGER, name TEXT, due DATE, done BOOLEAN, gone DATE, owner INTEGER, since DATE);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)
    INSERT INTO big SELECT i, i / 2, i % 2, 'n' || i, date('2000-01-01', i || ' days'), i % 2, NULL, i % 3, date('2000-01-01', i || ' days') FROM n;
    CREATE INDEX by_parent ON big (parent); CREATE INDEX by_kind ON big (kind); CREATE INDEX by_name ON big (name);
    CREATE INDEX by_due ON big (due); CREATE INDEX by_owner ON big (owner, since); ${analyze};
    CREATE VIEW t AS SELECT * FROM big WHERE counted(id)`);
  const declaration =
    "table t(id: Int, parent: Int, kind: Int, name: String, due: Date, done: Bool, gone: Date?, owner: Int, since: Date)";

  test.each([
    ['t.filter((r) -> r.due < date("2000-01-05"))', "by_due"],
    ['t.filter((r) -> r.due >= date("2005-01-01") && r.due < date("2005-01-05"))', "by_due"],
    ['t.filter((r) -> r.name == "n7")', "by_name"],
    ["t.filter((r) -> r.parent == 7 || r.parent == 8)", "by_parent"],
    ['t.filter((r) -> r.id == 7 && r.kind == 1 && r.done == true && r.gone < date("2005-01-01"))', "PRIMARY KEY"],
    ['t.filter((r) -> r.owner == 1 && r.since < date("2000-01-09"))', "by_owner"],
    ['t.filter((r) -> r.due > date("2005-01-01")).sort((r) -> r.due).limit(3).map((r) -> r.due)', "by_due"],
    ["agg(t, (r) -> max(r.name))", "by_name"],
    ["for a in t, b in t where a.id == 7 && b.parent == a.id && b.done == true yield b.name", "by_parent"],
    [
      "fix(values((id = 9000)), (s) -> distinct(for p in s, r in t where r.parent == p.id yield (id = r.id)))",
      "by_parent",
    ],
  ])("%s", (program, index) => {
    const text = `${declaration}\n${program}`;
    const { result } = planQuery(queryOf(text), { dialect: dialects.sqlite, strategy: "single", optimize: true });
    for (const sql of [result.sql, emitted(text)]) {
      const plan = db.prepare<[], { parent: number; detail: string }>(`EXPLAIN QUERY PLAN ${sql}`).all();
      expect(plan.map(({ detail }) => detail)).toContainEqual(expect.stringMatching(`^SEARCH big .*${index}`));
      reads = 0;
      db.prepare(sql).all();
      expect(reads, sql).toBeLessThan(500);
    }
  });
});
