// What `emit` refuses of `--subquery`, `--dbt` and `--assume-settings`, and what it writes for the dialects not run here.
import { expect, test } from "vitest";
import { compile, RqlError, type CompileOptions } from "../../src/index.js";
import { enter, rqlc } from "../cli/harness.js";
import { nodes, subtree } from "./support.js";

const walk = `${nodes}fix(nodes.filter((n) -> n.id == root), (up) ->
  for u in up, n in nodes where n.parent == u.id yield n, allow(P5))`;

function failure(source: string, options: CompileOptions) {
  try {
    return compile(source, options).sql;
  } catch (error) {
    if (!(error instanceof RqlError)) throw error;
    return `${error.kind}: ${error.message}`;
  }
}

test.each([
  ["postgres --subquery --dbt", 2, "--subquery and --dbt do not combine"],
  ["postgres --view v --subquery", 2, "--view and --subquery do not combine"],
  ["postgres --assume-settings", 2, "needs --subquery, --dbt or --view"],
  ["datalog --subquery", 2, "leave out --subquery"],
  ["datalog --dbt --assume-settings", 2, "leave out --dbt and --assume-settings"],
  ["duckdb --dbt", 2, "a dbt model cannot take the param `root`"],
  ["mariadb --subquery", 1, "--assume-settings"],
  ["mariadb --dbt --param root=1", 1, "--assume-settings"],
  ["mariadb --view v --param root=1", 1, "--assume-settings"],
])("emit --dialect %s exits %i", async (flags, code, message) => {
  enter({ "subtree.rql": subtree });
  const result = await rqlc(`emit subtree.rql --dialect ${flags}`);
  expect([result.code, result.stdout]).toEqual([code, ""]);
  expect(result.stderr).toContain(message);
});

test("the flags print what the library's options give", async () => {
  enter({ "subtree.rql": subtree });
  const { stdout } = await rqlc("emit subtree.rql --dialect mariadb --dbt --assume-settings --param root=1");
  const { sql } = compile(subtree, { dialect: "mariadb", dbt: true, assumeSettings: true, params: { root: 1 } });
  expect(stdout).toBe(`${sql}\n`);
});

test("where no setting is needed, assuming them changes nothing", () => {
  const options = { dialect: "postgres", subquery: true } as const;
  expect(compile(subtree, { ...options, assumeSettings: true }).sql).toBe(compile(subtree, options).sql);
});

test("MariaDB cannot store a subquery's rows under labels that differ only in case", () => {
  expect(failure("values((a = 1, A = 2))", { dialect: "mariadb", subquery: true })).toMatch(
    /^rejected: .*only in case/,
  );
});

test("the checks count towards the memory that MariaDB needs for a chain of recursions", () => {
  const link = (n: number) =>
    `let r${n + 1} = fix(r${n}, (p) -> distinct(for a in p, b in e where a.y == b.x yield (y = b.y)))\n`;
  const chain = `table e(x: Int, y: Int)\ntable r0(y: Int)\n${Array.from({ length: 9 }, (_, n) => link(n)).join("")}r9`;
  const options = { dialect: "mariadb", enforce: "none", optimize: false } as const;
  expect(failure(chain, options)).toMatch(/^SET STATEMENT/);
  expect(failure(chain, { ...options, subquery: true, assumeSettings: true })).toMatch(
    /^rejected: .*the number of fixes before it/,
  );
});

test("MySQL's hint, which only a whole statement can have, becomes a comment", () => {
  const { sql } = compile(subtree, { dialect: "mysql", subquery: true, assumeSettings: true });
  expect(sql).toContain("SET SESSION cte_max_recursion_depth=4294967295");
  expect(sql).not.toContain("SET_VAR");
});

test("SQL Server has a recursive view, but no WITH and no order in a subquery", () => {
  const options = { dialect: "sqlserver", assumeSettings: true, params: { root: 1 } } as const;
  expect(compile(walk, { ...options, view: "v" }).sql).toMatch(/OPTION \(MAXRECURSION 0\)\n\*\/\nWITH [^]*[^)];$/);
  expect(failure(walk, { ...options, subquery: true })).toMatch(/^rejected: .*cannot have a WITH clause/);
  expect(failure(`${nodes}nodes.sort((n) -> n.id)`, { ...options, subquery: true })).toMatch(/cannot keep an order/);
  expect(failure(`${nodes}nodes.map((n) -> n.id)`, { ...options, subquery: true })).toMatch(/^SELECT /);
});

test("on Oracle a subquery does not end in ORDER BY", () => {
  const { sql } = compile(`${nodes}nodes.sort((n) -> n.id)`, { dialect: "oracle", subquery: true });
  expect(sql).toMatch(/^SELECT \*\nFROM \([^]*ORDER BY [^]*\n\)$/);
});
