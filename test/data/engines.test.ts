// `--data` from end to end, on each real engine.
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { run } from "../../src/index.js";
import { rqlc } from "../cli/harness.js";
import { createDatabase, engines } from "../support/engines.js";
import { folderWith } from "./files.js";

const source = `table Stock(id: Int, name: String?, price: Decimal, weight: Float?, sold: Bool, since: Date, seen: Timestamp)
Stock.sort((s) -> s.id)`;

const clean = `id,name,price,weight,sold,since,seen
1,Café €,1234.5,0.1,true,2026-01-31,2026-01-31T12:00:00Z
2,"",-0.25,,false,2026-04-03,2026-04-03T00:00:00.25Z
1200,,7,1.125,true,2024-02-29,2024-02-29T23:59:00Z
`;

const spreadsheet = Buffer.from(
  [
    "sep=;",
    "Stock list;;;;;;",
    "ID ; Price;NAME;Weight;Sold;Since;Seen",
    "1,0;1.234,50;Caf\xe9 \x80;0,1;TRUE;31.01.2026;31.01.2026 13:00 +01:00",
    ";;;;;;",
    '2;-0,25;"";NULL;no;03.04.2026;03.04.2026 00:00:00,25',
    "1.200;7;;1,125;1;29 Feb 2024;29.02.2024 11:59 PM",
  ].join("\r\n"),
  "latin1",
);

const rows = [
  [1, "Café €", "1234.5", 0.1, true, "2026-01-31", "2026-01-31T12:00:00Z"],
  [2, "", "-0.25", null, false, "2026-04-03", "2026-04-03T00:00:00.25Z"],
  [1200, null, "7", 1.125, true, "2024-02-29", "2024-02-29T23:59:00Z"],
];

describe.each([...engines, "reference"])("on %s", (engine) => {
  let database;
  beforeAll(async () => void (database = engine === "reference" ? undefined : await createDatabase(engine)));
  afterAll(() => database?.drop());
  const load = (files) => run(source, { db: database?.url ?? "reference:", data: folderWith(files) });

  test.each([
    ["a clean file", { "Stock.csv": clean }, 0],
    ["a spreadsheet's file", { "stock .CSV": spreadsheet }, 1],
  ])("%s gives the same rows", async (_, files, guesses) => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    expect((await load(files)).map(Object.values)).toEqual(rows);
    expect(warn.mock.calls.filter(([, name]) => name === "RqlWarning")).toHaveLength(guesses);
  });

  test.each([
    ["Int?", [null, 1, null, 2, null]],
    ["String?", [null, "", " ", "NULL", null]],
    ["Date?", [null]],
  ])("one column of %s comes back from --format csv with its nulls", async (type, values) => {
    const stdin = `values(${values.map((value, n) => `(n = ${n}, v = ${JSON.stringify(value)})`)}).sort((r) -> r.n).map((r) -> (v = r.v))`;
    const { stdout } = await rqlc("run - --db reference: --format csv", { stdin });
    for (const text of [stdout, stdout.replaceAll("\n", "\r\n")]) {
      const options = { db: database?.url ?? "reference:", data: folderWith({ "t.csv": text }) };
      const found = await run(`table t(v: ${type})\nt`, options);
      expect(found.map(({ v }) => v).sort()).toEqual(values.toSorted());
    }
  });

  test("a wrong cell is a wrong call that names its place", async () => {
    await expect(load({ "Stock.csv": clean.replace("1200", "12.5") })).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringContaining('Stock.csv, line 4: column "id": "12.5"'),
    });
  });

  test.runIf(engine === "postgres")("so is a NUL", async () => {
    await expect(load({ "Stock.csv": clean.replace("€", "\0") })).rejects.toThrow('Stock.csv, line 2: column "name"');
  });
});
