// The statement that `emit` prints for each case, on DuckDB 2.0. test/compiler/cases.test.ts has DuckDB 1.5.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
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

  test.each(runnable)("$name", async (one) => {
    const { source, query, params } = one;
    await client.query(declaredTables("duckdb", one.tables) || "SELECT 1");
    const call = { source, columns: query.body.columns, layout: query.layout, params, optimize: true, timeout: 50 };
    expectRows(one, (await emittedRows(client, call)).rows);
  });
});
