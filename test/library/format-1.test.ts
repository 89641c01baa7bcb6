// The forms of format 1 that the released modules in released/ do not have.
import { expect, test } from "vitest";
import { mariadbWorkTables } from "../../src/engines/mariadb/work-tables.js";
import { postgresWorkTables } from "../../src/engines/postgres/work-tables.js";
import { fromFormat1 } from "../../src/library/modules/format-1.js";

const text = "LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_nopad_bin";

test.each([
  {
    dialect: "postgres",
    storage: postgresWorkTables,
    statements: [
      'CREATE TEMPORARY TABLE rqlc_t_r (name text NOT NULL, "from" numeric, path bigint[] NOT NULL)',
      "CREATE INDEX ON rqlc_t_r USING hash (name)",
      'CREATE INDEX ON rqlc_t_r ("from")',
    ],
  },
  {
    dialect: "mariadb",
    storage: mariadbWorkTables,
    statements: [
      `CREATE TEMPORARY TABLE rqlc_t_r (name ${text} NOT NULL, \`from\` DECIMAL(65, 30), INDEX (name(180)), ` +
        "INDEX (`from`, name(90))) MAX_ROWS = 20000000 AVG_ROW_LENGTH = 100",
    ],
  },
])("a table with indexes on text is made as it was on $dialect", ({ dialect, storage, statements }) => {
  const iterate = {
    dialect,
    steps: statements.map((sql) => ({ kind: "execute", statement: { sql, params: [] } })),
    tables: [{ name: "rqlc_t_r", long: ["name"] }],
    result: { sql: "SELECT r.name\nFROM rqlc_t_r AS r", params: [] },
  };
  const plan = fromFormat1({ dialect, tables: [], single: "none", iterate, auto: "iterate" }).iterate;
  expect(plan.steps).toEqual([]);
  expect(plan.tables[0].columns.slice(0, 2)).toMatchObject([
    { name: "name", nullable: false, long: true },
    { nullable: true, long: false },
  ]);
  expect(storage.show({ kind: "create", table: "rqlc_t_r" }, plan.tables)).toEqual(statements);
});
