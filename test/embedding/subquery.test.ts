// `emit --subquery` and `--assume-settings`, with the SQL pasted into an application's own statements.
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { compile, type CompileOptions } from "../../src/index.js";
import { openScratch, type Scratch } from "../differential/scratch.js";
import { engines, hasMariadb, type Engine } from "../support/engines.js";
import { createNodes, depth, fillNodes, nodes, subtree } from "./support.js";

function useNodes(engine: Engine) {
  let scratch: Scratch;
  beforeAll(async () => {
    scratch = await openScratch(engine);
    await scratch.execute(createNodes);
  });
  beforeEach(() => scratch.execute(fillNodes));
  afterAll(() => scratch.drop());
  return {
    execute: (sql: string) => scratch.execute(sql),
    column: async (sql: string) => (await scratch.query(sql, 50)).map(([cell]) => String(cell)).join(" "),
    subquery: (source: string, root?: number, options: Partial<CompileOptions> = {}) =>
      compile(source, { dialect: engine, subquery: true, assumeSettings: true, params: { root }, ...options }).sql,
  };
}

describe.each(engines)("on %s a subquery", (engine) => {
  const { execute, column, subquery } = useNodes(engine);
  const ids = "SELECT id FROM nodes WHERE id >= 5000";

  test("picks the rows that a DELETE removes from the table that it reads", async () => {
    await execute(`DELETE FROM nodes WHERE id IN (${subquery(subtree, 5000)})`);
    expect(await column(ids)).toBe("6000");
    expect(await column("SELECT count(*) FROM nodes")).toBe(String(depth + 1));
  });

  test("sees the links as they were before an UPDATE cuts them", async () => {
    await execute(`UPDATE nodes SET parent = NULL, name = 'cut' WHERE id IN (${subquery(subtree, 5000)})`);
    expect(await column(`${ids} AND name = 'cut' ORDER BY id`)).toBe("5000 5001 5002 5003");
  });

  test("without a recursion also sees the table as it was", async () => {
    const leaves = `${nodes}nodes.filter((n) -> !exists(nodes.filter((c) -> c.parent == n.id))).map((n) -> n.id)`;
    await execute(`DELETE FROM nodes WHERE id IN (${subquery(leaves)})`);
    expect(await column(`${ids} ORDER BY id`)).toBe("5000 5001");
    expect(await column("SELECT count(*) FROM nodes")).toBe(String(depth + 1));
  });

  const grandchildren = `${nodes}for p in nodes, n in nodes where n.parent == p.id && p.parent == root yield (id = n.id)`;

  test.each([
    ["id IN (%)", subtree, "6000"],
    ["id NOT IN (%)", subtree, "5002 5003"],
    ["id NOT IN (%)", grandchildren, "5003"],
    ["EXISTS (SELECT 1 FROM (%) AS x WHERE x.id = nodes.id)", grandchildren, "5002 6000"],
  ])("sees the rows that a DELETE removes before it first asks: %s", async (condition, source, left) => {
    const picked = condition.split("%").join(subquery(source, 5000));
    await execute(`DELETE FROM nodes WHERE id >= 5000 AND (id <= 5001 OR ${picked})`);
    expect(await column(`${ids} ORDER BY id`)).toBe(left);
  });

  test("sees the links that an UPDATE cuts before it first asks", async () => {
    const picked = `id >= 5000 AND (id <= 5001 OR id IN (${subquery(subtree, 5000)}))`;
    await execute(`UPDATE nodes SET parent = NULL, name = 'cut' WHERE ${picked}`);
    expect(await column(`${ids} AND name = 'cut' ORDER BY id`)).toBe("5000 5001 5002 5003");
  });

  test("may end in a sort and a limit", async () => {
    const first = `${nodes}below.sort((n) -> n.name).limit(2).map((n) -> n.id)`;
    await execute(`DELETE FROM nodes WHERE id IN (${subquery(first, 5000)})`);
    expect(await column(`${ids} ORDER BY id`)).toBe("5001 5003 6000");
  });

  test("keeps its order when it is run alone", async () => {
    expect(await column(subquery(`${nodes}below.sort((n) -> n.name)`, 5000))).toBe("5002 5000 5003 5001");
  });

  test("stands in FROM, and under a WITH that has its own CTE's name", async () => {
    const [all, some] = [subquery(subtree, 5000), subquery(subtree, 5001)];
    expect(all).toContain("below(");
    expect(await column(`SELECT x.id FROM (${all}) AS x WHERE x.id > 5001 ORDER BY 1`)).toBe("5002 5003");
    const outer = `WITH below AS (${all}) SELECT a.id FROM below AS a JOIN below AS b ON a.id = b.id`;
    expect(await column(`${outer} WHERE a.id NOT IN (${some}) ORDER BY 1`)).toBe("5000 5002");
  });

  test("has no semicolon, and leaves a placeholder for a param without a value", () => {
    const { sql, params } = compile(subtree, { dialect: engine, subquery: true, assumeSettings: true });
    expect(sql).not.toMatch(/;|SET STATEMENT|--[^\n]*$/);
    expect(new Set(params)).toEqual(new Set(["root"]));
  });

  test("stops a DELETE at an overflow", async () => {
    const doubled = `${nodes}below.map((n) -> n.id * 9223372036854775807)`;
    await expect(execute(`DELETE FROM nodes WHERE id IN (${subquery(doubled, 5000)})`)).rejects.toThrow(
      /overflow|out of range/i,
    );
  });

  if (engine === "sqlite") {
    test.each([
      "DELETE FROM nodes WHERE id IN (%)",
      "UPDATE nodes SET name = 'x' WHERE EXISTS (%)",
      "DELETE FROM nodes WHERE id IN (SELECT x.id FROM (%) AS x WHERE x.id = 6000)",
    ])("finds a cell that an index would skip, in %s", async (statement) => {
      await execute("UPDATE nodes SET parent = 'five thousand' WHERE id = 5002");
      await expect(execute(statement.split("%").join(subquery(subtree, 5000)))).rejects.toThrow(/the column `parent`/);
    });
  }
});

describe.runIf(hasMariadb)("on MariaDB, under assumed settings", () => {
  const { execute, column, subquery } = useNodes("mariadb");
  const cutShort = /rqlc: a recursion was cut short, so raise max_recursive_iterations/;
  const instruction = (sql: string) => /SET SESSION .*/.exec(sql)![0];
  beforeEach(async () => {
    const reset = "SET SESSION max_recursive_iterations = DEFAULT, time_zone = DEFAULT";
    await Promise.all([execute(reset), execute("DROP VIEW IF EXISTS deep")]);
  });

  test("a DELETE of a deep subtree removes all of it or nothing", async () => {
    const sql = subquery(subtree, 1);
    await expect(execute(`DELETE FROM nodes WHERE id IN (${sql})`)).rejects.toThrow(cutShort);
    expect(await column("SELECT count(*) FROM nodes")).toBe(String(depth + 5));
    await execute(`${instruction(sql)}; DELETE FROM nodes WHERE id IN (${sql})`);
    expect(await column("SELECT count(*) FROM nodes")).toBe("5");
  });

  test.each([
    ["set", subtree],
    [
      "bag",
      `${nodes}fix(nodes.filter((n) -> n.id == root), (up) -> for u in up, n in nodes where n.parent == u.id yield n, allow(P5))`,
    ],
  ])("a %s fails from the first row that would be missing", async (_, source) => {
    const count = (root: number) => column(`SELECT count(*) FROM (${subquery(source, root)}) AS x`);
    expect(await count(depth - 1000)).toBe("1001");
    await expect(count(depth - 1001)).rejects.toThrow(cutShort);
  });

  test("a query fails even if the missing rows leave its result empty", async () => {
    const last = subquery(`${nodes}below.filter((n) -> n.id * 2 == ${depth * 2})`, 1);
    await expect(column(`SELECT 1 FROM DUAL WHERE NOT EXISTS (${last})`)).rejects.toThrow(cutShort);
  });

  test.each([
    "SELECT id FROM (%) AS x WHERE id = 1100",
    "SELECT n.id FROM nodes AS n JOIN (%) AS x ON x.id = n.id WHERE n.id = 1100",
    "SELECT n.id FROM nodes AS n LEFT JOIN (%) AS x ON x.id = n.id WHERE n.id = 1100 AND x.id IS NULL",
    "SELECT 1100 IN (%)",
    "SELECT max(id) FROM (%) AS x",
    "DELETE FROM nodes WHERE id = 1100 AND id NOT IN (%)",
    "DELETE IGNORE FROM nodes WHERE id < 3 OR id IN (%)",
    "WITH x AS (%) SELECT id FROM x WHERE id > 1100",
  ])("no outer condition skips the check, in %s", async (statement) => {
    await expect(execute(statement.split("%").join(subquery(subtree, 1)))).rejects.toThrow(cutShort);
  });

  test("the checks of several recursions leave a subquery small enough to prepare", async () => {
    const linked = (start: number) => `fix(values((id = ${start})), (r) -> union(
      for a in r, n in nodes where n.parent == a.id yield (id = n.id),
      for a in r, n in nodes where n.id == a.id yield (id = coalesce(n.parent, n.id))), allow(P4))`;
    const sql = subquery(`${nodes}unionAll(${[5000, 5001, 5002, 5003, 6000].map(linked)})`, 0);
    const counted = `SET STATEMENT max_session_mem_used = 160000000 FOR SELECT count(*) AS n FROM (${sql}) AS x`;
    expect(((await execute(counted)) as [{ n: unknown }[]])[0].map(({ n }) => Number(n))).toEqual([17]);
  });

  test("a deep view gives every row in its order, or fails however it is read", async () => {
    const sql = subquery(`${nodes}below.sort((n) -> -n.id)`, 1, { subquery: false, view: "deep" });
    await execute(sql);
    for (const rest of ["", "LIMIT 1", "WHERE id = 1100", "WHERE id IS NOT NULL AND name = 'link'"])
      await expect(column(`SELECT id FROM deep ${rest}`)).rejects.toThrow(cutShort);
    await execute(instruction(sql));
    const [rows] = (await execute("SELECT id FROM deep")) as [{ id: number }[]];
    expect(rows.map(({ id }) => Number(id))).toEqual(Array.from({ length: depth }, (_, index) => depth - index));
  });

  test("a recursive view sees the rows that a DELETE removes before it first asks", async () => {
    await execute(subquery(subtree, 5000, { subquery: false, view: "deep" }));
    await execute("DELETE FROM nodes WHERE id >= 5000 AND (id <= 5001 OR id IN (SELECT id FROM deep))");
    expect(await column("SELECT id FROM nodes WHERE id >= 5000")).toBe("6000");
  });

  test("a TIMESTAMP column is read only in UTC", async () => {
    await execute(`SET time_zone = '+00:00'; CREATE TABLE events (id INT NOT NULL, at TIMESTAMP NOT NULL);
      INSERT INTO events VALUES (1, '2026-01-31 11:00:00'), (2, '2026-01-31 13:00:00')`);
    const sql = subquery(
      'table events(id: Int, at: Timestamp)\nparam root: Int\nevents.filter((e) -> e.at < timestamp("2026-01-31T12:00:00Z")).map((e) -> e.id)',
    );
    const remove = `DELETE FROM events WHERE id IN (${sql})`;
    await expect(execute(`SET time_zone = '+09:00'; ${remove}`)).rejects.toThrow(/rqlc: .* set time_zone to \+00:00/);
    await execute(`${instruction(sql)}; ${remove}`);
    expect(await column("SELECT id FROM events")).toBe("2");
  });

  test("a view checks the zone too, and needs none where the declaration gives the column's type", async () => {
    await execute(`SET time_zone = '+00:00'; CREATE TABLE visits (id INT NOT NULL, at TIMESTAMP NOT NULL);
      INSERT INTO visits VALUES (1, '2026-01-31 11:00:00'), (2, '2026-01-31 13:00:00')`);
    const early = `param root: Int\nvisits.filter((v) -> v.at < timestamp("2026-01-31T12:00:00Z")).map((v) -> (id = v.id))`;
    const [plain, known] = ["(id: Int, at: Timestamp)", ' in mariadb (id: Int, at: Timestamp as "timestamp")'];
    await execute(subquery(`table visits${plain}\n${early}`, 0, { subquery: false, view: "plain" }));
    await execute(
      subquery(`table visits${known}\n${early}`, 0, { subquery: false, view: "known", assumeSettings: false }),
    );
    const rows = async (view: string) => ((await execute(`SELECT id FROM ${view}`)) as unknown[])[0];
    expect(await rows("plain")).toEqual([{ id: 1 }]);
    await execute("SET time_zone = '+09:00'");
    expect(await rows("known")).toEqual([{ id: 1 }]);
    await expect(rows("plain")).rejects.toThrow("set time_zone to +00:00");
  });

  test("a List column needs no setting, and is never cut", async () => {
    await execute(`CREATE TABLE lists (items JSON NOT NULL); INSERT INTO lists VALUES ('[ 100, 200, 300 ]')`);
    const sql = subquery("table lists(items: List[Int])\nparam root: Int\nlists", 0, { assumeSettings: false });
    expect(await column(sql)).toBe("[100,200,300]");
    await expect(execute(`SET STATEMENT group_concat_max_len = 10 FOR ${sql}`)).rejects.toThrow(/group_concat_max_len/);
  });
});
