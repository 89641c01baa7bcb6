// What the look-ups for each outer row ask of the engines: their catalogs, their plans and their columns' widths.
import { afterAll, describe, expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { printSql } from "../../src/codegen/sql/print.js";
import { sql } from "../../src/codegen/sql/tree.js";
import { dialects } from "../../src/engines/dialects.js";
import { openDatabase } from "../../src/library/node/open-database.js";
import { checked } from "../differential/expectation.js";
import { openScratch } from "../differential/scratch.js";
import { engines } from "../support/engines.js";

const tables = "table readings(sensor: Int, taken: Int)\ntable links(child: String, parent: String)\n";
const history = `let history = (head) -> fix(values((id = head)), (seen) ->
  distinct(for s in seen, l in links where l.child == s.id yield (id = l.parent)))\n`;
const readings = Array.from({ length: 2000 }, (_, row) => `(${row % 4}, ${row})`);

const scratches = await Promise.all(engines.filter((name) => name !== "duckdb").map(openScratch));
afterAll(() => Promise.all(scratches.map((scratch) => scratch.drop())));
for (const scratch of scratches) {
  await scratch.execute(`CREATE TABLE readings (sensor integer NOT NULL, taken integer NOT NULL);
    INSERT INTO readings VALUES ${readings.join(", ")};
    CREATE INDEX by_sensor ON readings (sensor, taken);
    CREATE TABLE links (child varchar(4) PRIMARY KEY, parent varchar(4) NOT NULL);
    INSERT INTO links VALUES ('a', 'b'), ('b', 'cdef');
    ANALYZE ${scratch.engine === "mariadb" ? "TABLE " : ""}readings`);
}

const on = (engine: string) => scratches.filter((scratch) => scratch.engine === engine);

function statement(source: string, engine: keyof typeof dialects): string {
  const query = checked(tables + source).queries[0]!;
  return planQuery(query, { dialect: dialects[engine], optimize: true, strategy: "single" }).result.sql;
}

/** A String column's type, an index on it, and whether `==` can use that. */
const textIndexes: Readonly<Record<string, readonly (readonly [string, string, boolean])[]>> = {
  postgres: [
    ["varchar(9)", "INDEX # (k DESC)", true],
    ['text COLLATE "C"', "INDEX # (k)", true],
    ["text", 'INDEX # (k COLLATE "C")', false],
    ["char(9)", "INDEX # (k)", false],
    ["text", "INDEX # (k) WHERE k > 'a'", false],
  ],
  sqlite: [
    ["text COLLATE nocase", "INDEX # (k DESC)", true],
    ["text COLLATE nocase", "INDEX # (k COLLATE binary)", true],
    ["text", "INDEX # (k COLLATE nocase)", false],
    ["text", "INDEX # (k) WHERE k > 'a'", false],
  ],
  mariadb: [
    ["text CHARSET latin1", "INDEX # (k(3))", true],
    ["varchar(9) CHARSET ascii", "INDEX # (k)", false],
    ["varchar(9)", "INDEX # (k) IGNORED", false],
    ["text", "UNIQUE INDEX # (k)", false],
  ],
};

describe.each(scratches)("$engine", (scratch) => {
  async function hasIndex(declarations: string, name: string, label: string): Promise<boolean> {
    const table = checked(declarations + name).tables.find((one) => one.name === name)!;
    const columns = table.columns.filter((column) => column.label === label);
    const condition = dialects[scratch.engine].indexLookups!.hasIndex(table, columns, (text) => sql`'${text}'`);
    const text = printSql(condition, { placeholder: String, tooLarge: () => expect.unreachable() });
    return (await scratch.query(`SELECT 1 FROM (SELECT 1) AS unit WHERE ${text}`, 10)).length > 0;
  }

  test.each(textIndexes[scratch.engine]!)("only an index that serves counts: %s, %s", async (type, index, serves) => {
    await scratch.execute(`DROP TABLE IF EXISTS words; CREATE TABLE words (k ${type});
      CREATE ${index.replace("#", "by_word ON words")}`);
    expect(await hasIndex("table words(k: String)\n", "words", "k")).toBe(serves);
  });

  test.each([
    ["readings", "sensor", true],
    ["readings", "taken", false],
    ["links", "child", true],
    ["links", "parent", false],
  ])("the catalog tells whether an index of %s begins with %s", async (name, label, found) => {
    expect(await hasIndex(tables, name, label)).toBe(found);
  });
});

test.for(on("postgres"))(
  "PostgreSQL reads only the first rows of each key, and finds a `min` in the index",
  async (scratch) => {
    const source = `for s in agg(readings, (r) -> (sensor = min(r.sensor))),
    r in readings.filter((r) -> r.sensor == s.sensor).sort((r) -> desc(r.taken)).limit(3) yield r`;
    const plan = await scratch.query(`EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF) ${statement(source, "postgres")}`, 10);
    const counts = plan.flatMap(([line]) => /on readings .*actual rows=(\d+)/.exec(String(line))?.[1] ?? []);
    expect(counts.map(Number).sort()).toEqual([1, 3]);
  },
);

describe.each(on("mariadb"))("MariaDB", (scratch) => {
  test("looks up the strings of one recursion in another by a key", async () => {
    const source = `${history}except(history("a"), history("b"))`;
    const plan = await scratch.query(`EXPLAIN ${statement(source, "mariadb")}`, 10);
    expect(plan.map(String).join("\n")).toMatch(/PRIMARY,<derived\d+>,ref,key0/);
  });

  test("keeps a recursion's strings whole where it takes their width from a table", async () => {
    const query = checked(`${tables}param head: String\n${history}history(head)`).queries[0]!;
    const database = await openDatabase(scratch.url);
    const long = "é".repeat(300);
    const from = async (head: string) =>
      (await database.run(query, { params: new Map([["head", head]]) })).flat().sort();
    try {
      expect(await from("a")).toEqual(["a", "b", "cdef"]);
      expect(await from(long)).toEqual([long]);
    } finally {
      await database.close();
    }
  });
});
