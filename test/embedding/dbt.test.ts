// `emit --dbt`, in a real dbt project on DuckDB.
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { compile, type CompileOptions } from "../../src/index.js";
import { enter, start } from "../cli/harness.js";
import { hasPythonPackage, python } from "../support/python.js";
import { openPythonDuckdb } from "./duckdb-client.js";

function model(source: string, options: Partial<CompileOptions> = {}): string {
  return compile(source, { dialect: "duckdb", dbt: true, ...options }).sql;
}

const links = "table edges = main.links(x: Int, y: Int)\n";

const reach = `${links}param start: Int = 1
let __dbt__cte__links = fix(edges.filter((e) -> e.x == start).map((e) -> (id = e.y)), (seen) ->
  distinct(for s in seen, e in edges where e.x == s.id yield (id = e.y)))
__dbt__cte__links`;

/** Its step reads all rows so far, which DuckDB offers under the CTE's name. */
const sameLevel = `${links}fix(edges, (pairs) ->
  distinct(for a in pairs, b in pairs where a.x == b.x && a.y < b.y yield (x = a.y, y = b.y)), allow(P4))`;

const braces = "{{ 1 + 1 }} {% if %} {# note #} {{{ {%- endraw %} }} '; \\";

const models = {
  links: ["ephemeral", "select x, y from {{ ref('raw_links') }} where x <> y"],
  reach_view: ["view", model(reach)],
  reach_table: ["table", model(reach, { params: { start: 3 } })],
  reach_inline: ["ephemeral", model(reach)],
  level_inline: ["ephemeral", model(sameLevel)],
  over_both: [
    "table",
    model(`table reach_inline(id: Int)\ntable level_inline(x: Int, y: Int)
      fix(reach_inline.filter((r) -> r.id == 2), (seen) ->
        distinct(for s in seen, l in level_inline where l.x == s.id yield (id = l.y)))`),
  ],
  by_hand: ["view", "select count(*) from {{ ref('reach_inline') }}"],
  literal: [
    "view",
    model(`${links}edges.filter((e) -> e.y == 5).map((e) -> (\`{{ x }}\` = ${JSON.stringify(braces)}))`),
  ],
};

describe.runIf(hasPythonPackage("dbt-duckdb", "the tests of dbt"))("in a dbt project", () => {
  let column: (sql: string) => Promise<string>;

  beforeAll(async () => {
    const folder = enter({
      "dbt_project.yml": "name: network\nprofile: network\nflags:\n  send_anonymous_usage_stats: false\n",
      "profiles.yml": "network:\n  target: test\n  outputs:\n    test:\n      type: duckdb\n      path: graph.duckdb\n",
      "seeds/raw_links.csv": "x,y\n1,2\n1,3\n2,2\n3,4\n4,3\n4,5\n8,9\n",
      ...Object.fromEntries(
        Object.entries(models).map(([name, [kind, sql]]) => [
          `models/${name}.sql`,
          `{{ config(materialized='${kind}') }}\n${sql}\n`,
        ]),
      ),
    });
    const env = { ...process.env, DO_NOT_TRACK: "1" };
    const { code, stdout, stderr } = await start(join(dirname(python), "dbt"), ["build", "--profiles-dir", "."], {
      env,
    }).done;
    expect(code, stdout + stderr).toBe(0);
    const client = openPythonDuckdb();
    await client.query(`ATTACH '${join(folder, "graph.duckdb")}' AS graph (READ_ONLY); USE graph`);
    column = async (sql) => (await client.query(sql)).join(" ");
    return client.close;
  }, 180_000);

  test("a recursive model reads an ephemeral one, as a view and as a table", async () => {
    expect(await column("SELECT id FROM reach_view ORDER BY 1")).toBe("2 3 4 5");
    expect(await column("SELECT id FROM reach_table ORDER BY 1")).toBe("3 4 5");
  });

  test("a recursive model may be ephemeral itself", async () => {
    expect(await column("SELECT * FROM by_hand")).toBe("4");
    expect(await column("SELECT id FROM over_both ORDER BY 1")).toBe("2 3 4 5");
  });

  test("Jinja leaves strings and labels as they are", async () => {
    expect(await column('SELECT "{{ x }}" FROM literal')).toBe(braces);
  });
});

test.each(["postgres", "sqlite", "duckdb", "mariadb"] as const)(
  "a model for %s names its table only by ref, and asks no catalog",
  (dialect) => {
    const latest = `table posts = blog.entries(author: Int, at: Int)\ntable authors(id: Int)
      for a in authors, p in posts.filter((p) -> p.author == a.id).sort((p) -> p.at).limit(1) yield p`;
    const sql = model(latest, { dialect });
    expect(sql).toContain("{{ ref('entries') }}");
    expect(sql.replace(/\{\{ ref\('\w+'\) \}\}/g, "")).not.toMatch(/entries|blog|pg_index|statistics|pragma|;|\0/);
  },
);

test("two tables that dbt would take for one model are refused", () => {
  const source = "table old = archive.links(x: Int)\ntable new = live.links(x: Int)\nunionAll(old, new)";
  expect(() => model(source)).toThrow("dbt would take both `archive.links` and `live.links` for the model `links`");
});
