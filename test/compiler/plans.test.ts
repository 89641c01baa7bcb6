import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { dialects } from "../../src/engines/dialects.js";
import { cases, programOf } from "./support.js";

function methods(query, dialect, strategy) {
  try {
    return [...new Set(planQuery(query, { dialect: dialects[dialect], optimize: true, strategy }).methods)].join(", ");
  } catch (error) {
    return `none (${error.message.match(/P\d/)[0]})`;
  }
}

test("docs/plans.md has the plan of each of the paper's 16 queries on each engine", () => {
  const queries = cases.filter(({ name }) => name.startsWith("benchmark/") && !name.endsWith("-cyclic"));
  const expected = queries.map(({ name, source, expected: { violates } }) => {
    const { query } = programOf(source);
    const plans = ["postgres", "sqlite", "duckdb", "mariadb"].map((dialect) =>
      [...new Set(["auto", "single"].map((strategy) => methods(query, dialect, strategy)))].join(" / "),
    );
    return [`\`${name.slice("benchmark/".length)}\``, violates.join(" "), ...plans].join(" | ");
  });
  const page = readFileSync(new URL("../../docs/plans.md", import.meta.url), "utf8");
  const rows = page.slice(page.indexOf("## The paper's")).match(/^\| `.*$/gm) ?? [];

  expect(expected).toHaveLength(16);
  expect(rows.map((row) => row.slice(1, -1).trim().replace(/ +/g, " "))).toEqual(expected);
});
