// A plan leaves it to the engine how its work tables are kept.
import { describe, expect, test, vi } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { explainQuery } from "../../src/codegen/explain.js";
import { dialects } from "../../src/engines/dialects.js";
import { mariadbWorkTables } from "../../src/engines/mariadb/work-tables.js";
import { postgresWorkTables } from "../../src/engines/postgres/work-tables.js";
import { expectRows, run, runnable } from "../compiler/runnable-cases.js";
import { programOf, useEngine } from "../compiler/support.js";
import { allEngines } from "../support/engines.js";

const sent = vi.hoisted((): string[] => []);

vi.mock("../../src/engines/duckdb/work-tables.js", async () => {
  const { rebindingTables } = await import("./rebinding-tables.js");
  const open = ({ execute, read }) =>
    rebindingTables({ execute: (statement) => (sent.push(statement.sql), execute(statement)), read } as never);
  return { duckdbWorkTables: { open } };
});

const iterated = runnable.filter(({ source }) => /\bfix\(/.test(source));

describe("with views that are rebound, and no INSERT", () => {
  const engine = useEngine("duckdb");

  // A round redefines a view, which makes 5,000 rounds take minutes.
  test.each(iterated.filter(({ name }) => !name.endsWith("five-thousand-deep")))("$name", async (one) => {
    sent.length = 0;
    expectRows(one, await run(engine, one, { strategy: "iterate", optimize: one.needsOptimizer }));
    expect(sent.some((sql) => sql.startsWith("CREATE OR REPLACE TEMPORARY VIEW rqlc_t_"))).toBe(true);
    expect(sent.filter((sql) => /\b(INSERT|DELETE|TRUNCATE)\b/.test(sql))).toEqual([]);
  });
});

function queriesIn(part) {
  if (typeof part !== "object" || part === null) return [];
  return "sql" in part ? [part] : Object.values(part).flatMap(queriesIn);
}

test.each(allEngines)("plans for %s hold only queries, which list each place where they name a work table", (name) => {
  for (const { query, tables } of iterated) {
    const standIns = new Map([...tables.keys()].map((table, index) => [table, `rqlc_data_${index}`]));
    for (const loaded of [new Map(), standIns]) {
      const options = { optimize: false, strategy: "iterate", copyTables: true, rowLimit: 1000, loaded } as const;
      for (const { sql, mentions } of queriesIn(planQuery(query, { ...options, dialect: dialects[name] }))) {
        expect(sql).toMatch(/^(SELECT|WITH|\()/);
        const named = [...sql.matchAll(/\brqlc_(t|data)_\w+/g)];
        expect(mentions).toEqual(named.map((match) => ({ table: match[0], offset: match.index })));
      }
    }
  }
});

const { query: closure } = programOf(`table edges(x: Int, y: Int)
  fix(edges, (path) -> distinct(for a in path, b in path where a.y == b.x && a.x < b.y yield (x = a.x, y = b.y)))`);

test("a query's settings are kept apart from its text", () => {
  const { query } = programOf("table events(tags: List[Int])\nevents");
  const { result } = planQuery(query, { dialect: dialects.mariadb, optimize: true, strategy: "auto" });
  expect(result).toMatchObject({ sql: expect.stringMatching(/^SELECT/), settings: ["group_concat_max_len=50000000"] });
});

test("explain shows the statements that the engine makes of the operations", () => {
  const explained = (name, { show }) =>
    explainQuery(closure, { dialect: dialects[name], optimize: false, stage: "plan", showAction: show });
  expect(explained("postgres", postgresWorkTables)).toMatch(
    /CREATE TEMPORARY TABLE rqlc_t_path .*CREATE INDEX.*adds nothing:\n {2}INSERT INTO rqlc_t_path\n/s,
  );
  expect(explained("mariadb", mariadbWorkTables)).toMatch(/INDEX \(.*CURSOR FOR SELECT.*adds nothing/s);
});
