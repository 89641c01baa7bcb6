// The statement that `emit` prints for each case, on DuckDB 2.0. test/compiler/cases.test.ts has DuckDB 1.5.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../src/index.js";
import { expectRows, runnable } from "../compiler/runnable-cases.js";
import { emittedRows } from "../differential/emitted.js";
import { declaredTables } from "../differential/native-tables.js";
import { hasPythonPackage } from "../support/python.js";
import { openPythonDuckdb } from "./duckdb-client.js";

describe.runIf(hasPythonPackage("duckdb", "the tests on DuckDB 2.0"))("on DuckDB 2.0", () => {
  let client: ReturnType<typeof openPythonDuckdb>;
  beforeAll(() => void (client = openPythonDuckdb()));
  afterAll(() => client.close());

  test("the engine has that version", async () => {
    expect(await client.query("SELECT version()")).toEqual([[expect.stringMatching(/^v2\.0\./)]]);
  });

  test("a limit for each row may go by columns whose cells are checked", async () => {
    await client.query(`CREATE TABLE offers (price DECIMAL(9, 2), made TIMESTAMP);
      INSERT INTO offers VALUES (1.5, '2026-01-01'), (1.5, '2026-02-01'), (2, '2026-03-01')`);
    const source = `table offers(price: Decimal, made: Timestamp)
      distinct(for a in offers, b in offers.filter((o) -> o.price == a.price).sort((o) -> o.made).limit(1)
        yield month(b.made))`;
    const { sql } = compile(source, { dialect: "duckdb" });
    expect(sql).toMatch(/error\([^]* OVER | OVER [^]*error\(/);
    expect((await client.query(sql)).flat().sort()).toEqual(["1", "3"]);
  });

  test.each(runnable)("$name", async (one) => {
    const { source, query, params } = one;
    await client.query(declaredTables("duckdb", one.tables) || "SELECT 1");
    const call = { source, columns: query.body.columns, layout: query.layout, params, optimize: true, timeout: 50 };
    expectRows(one, (await emittedRows(client, call)).rows);
  });
});
