// MariaDB's copies and batches are compound statements, in which a CTE that is read several times would lose its params.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { precompile } from "../../src/library/modules/precompile.js";
import { platform } from "../../src/library/node/platform.js";
import { noLimits } from "../../src/runtime/limits/limits.js";
import { Supervisor } from "../../src/runtime/limits/supervisor.js";
import { engines } from "../support/engines.js";
import { openConnection, type Handle } from "./handles.js";
import { queryOf, runCompiled, useDatabase } from "./programs.js";

const setUp = `CREATE TABLE links (a int NOT NULL, b int NOT NULL, tag varchar(9) NOT NULL, w double NOT NULL);
  INSERT INTO links VALUES (1, 2, 'x', 1), (2, 3, 'x', 1), (5, 6, '''?', 9.100000000000001), (6, 7, 'x', 5e-324), (8, 9, 'x', 9.1);
  CREATE INDEX by_a ON links (a); CREATE INDEX by_b ON links (b)`;

const prelude = `table links(a: Int, b: Int, tag: String, w: Float)
  param one: Int = 1
  param some: List[Int] = [2, 5]
  param weight: Float = 9.100000000000001
  param absent: Int? = null
  let next = (r) -> for p in r, l in links where l.a == p.n yield (n = l.b)
  let back = (r) -> for p in r, l in links where l.b == p.n yield (n = l.a)
  let reach = (starts) -> fix(starts, (r) -> distinct(next(r)))
  let from = (keeps) -> reach(for l in links where keeps(l) yield (n = l.b))
`;

describe.each(engines.filter((engine) => engine === "mariadb"))("%s", (engine) => {
  const database = useDatabase(engine, setUp);
  let handle: Handle;
  beforeAll(async () => void (handle = await openConnection[engine](database.url)));
  afterAll(() => handle.close());

  test.each([
    ["a list of starts", "from((l) -> contains(some, l.a))", "3 6 7"],
    ["a slice with two keys", "let r = reach(values((n = one)))\nunionAll(back(r), next(r))", "1 2 2 3"],
    [
      "the seeds of two relations",
      `let starts = distinct(values((n = one), (n = one + 4)))
       let (odd, even) = fix((unionAll(starts, next(starts)), starts), (odd, even) -> (distinct(next(even)), distinct(next(odd))))
       odd`,
      "1 2 3 5 6 7",
    ],
    ["every digit of a Float", "from((l) -> l.w == weight)", "6 7"],
    ["a null", "from((l) -> l.a == coalesce(absent, 8))", "9"],
    ["a question mark in a literal", `from((l) -> l.tag == "'?" && l.a > one)`, "6 7"],
  ])("an iteration gets its params: %s", async (_name, term, rows) => {
    const compiled = precompile(queryOf(prelude + term), { dialect: engine, optimize: true });
    const found = await runCompiled(compiled, { db: handle.db, strategy: "iterate" });
    expect(found.map(String).sort().join(" ")).toBe(rows);
  });

  test.each([
    ["its own", "agg(none, (l) -> (x = max(first)))", [[null]]],
    [
      "a view's",
      `let tags = none.map((l) -> (t = first))
       unionAll(agg(tags, (l) -> (x = max(l.t))), agg(tags, (l) -> (x = min(l.t))))`,
      [[null], [null]],
    ],
  ])("an aggregate of %s subquery has its row in each run of a prepared statement", async (_name, term, rows) => {
    const lets = `let none = links.filter((l) -> l.a > 100 && [l.a] > [one])
      let first = agg(links, (m) -> min(m.tag))\n`;
    const compiled = precompile(queryOf(prelude + lets + term), { dialect: engine, optimize: true });
    for (let run = 0; run < 3; run++) expect(await runCompiled(compiled, { db: handle.db })).toEqual(rows);
  });

  test.each([
    ["String", ["", "it's", "a\\", "\\' OR 1 -- ", "?", "é😀\n", "a ", '"A"']],
    ["Float", [0.1, -1.5, 5e-324, 1.7976931348623157e308, 1e21, 2]],
    ["Int", [0n, -(2n ** 63n), 2n ** 63n - 1n]],
    ["Bool?", [true, false, null]],
    ["List[String]", [[], ["a", "'?\\"]]],
  ])("a statement that goes alone gets a %s exactly, whatever the session's escapes", async (type, values) => {
    const compiled = precompile(queryOf(`param v: ${type}\nvalues((v = v))`), { dialect: engine, optimize: true });
    const echo = (value) => runCompiled(compiled, { db: handle.db, params: new Map([["v", value]]) });
    for (const value of values) expect(await echo(value)).toEqual([[value]]);
    await handle.send("SET @mode = @@sql_mode, sql_mode = 'NO_BACKSLASH_ESCAPES'");
    onTestFinished(async () => void (await handle.send("SET sql_mode = @mode")));
    for (const value of values.toReversed()) expect(await echo(value)).toEqual([[value]]);
  });

  test("each statement of a batch gets its params", async () => {
    await handle.send("CREATE TEMPORARY TABLE numbers (n BIGINT)");
    const uses = ["n", "n + 1", "n + 2"].map((value) => `SELECT ${value} FROM c`).join(" UNION ALL ");
    const sql = `INSERT INTO numbers WITH c(n) AS (SELECT CAST(? AS SIGNED)) ${uses}`;
    const connection = await platform.connect(handle.db, new Supervisor(noLimits, {}));
    const counts = await connection.executeAll!(["10", "20"].map((n) => ({ sql, values: [n] })));
    await connection.release();
    expect(counts).toEqual([3, 3]);
    expect(String(await handle.send("SELECT n FROM numbers ORDER BY n"))).toBe("10,11,12,20,21,22");
  });
});
