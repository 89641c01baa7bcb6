import { Linter } from "eslint";
import { expect, test } from "vitest";
import { borders } from "../../scripts/borders.js";

function problemsIn(file, code) {
  const config = { files: ["**/*.ts"], plugins: { rqlc: { rules: { borders } } }, rules: { "rqlc/borders": "error" } };
  return new Linter().verify(code, config, `${process.cwd()}/src/${file}`).map(({ ruleId }) => ruleId);
}

test.each([
  ["codegen/plan/choose.ts", 'import "../../engines/dialects.js"'],
  ["runtime/call.ts", 'import("../node/spool.js")'],
  ["runtime/call.ts", 'import "node:path"'],
  ["runtime/call.ts", "Buffer.from([])"],
  ["runtime/call.ts", 'export const isSqlite = (name) => name === "sqlite"'],
  ["reference/fix.ts", 'export * from "../normalize/walk.js"'],
  ["engines/postgres/dialect.ts", 'import "pg"'],
  ["engines/postgres/dialect.ts", 'import "./driver/wire.js"'],
  ["engines/postgres/dialect.ts", 'import "../sqlite/dialect.js"'],
  ["optimize/analysis/signs.ts", 'import "../rewrites/unfold.js"'],
  ["parser/parse.ts", 'import "../../test/front/check.js"'],
])("the linter refuses in %s: %s", (file, code) => {
  expect(problemsIn(file, code)).toEqual(["rqlc/borders"]);
});

test.each([
  ["codegen/plan/choose.ts", 'import "../../optimize/optimize.js"'],
  ["engines/postgres/driver/wire.ts", 'import "pg"; import "../../../node/network.js"; Buffer.from([])'],
  ["engines/mysql/dialect.ts", 'import "../mariadb/dialect.js"; export const name = "mysql"'],
])("the linter accepts in %s: %s", (file, code) => {
  expect(problemsIn(file, code)).toEqual([]);
});
