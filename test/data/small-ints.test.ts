// A recursion on DuckDB holds Ints in 32 bits only where they all come from files in which they are small.
import { expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { dialects } from "../../src/engines/dialects.js";
import { run } from "../../src/index.js";
import { programOf } from "../compiler/support.js";
import { folderWith } from "./files.js";

const prelude = `table e(x: Int, y: Int)
table f(x: Int, y: Int)
let follow = (a, b) -> for p in a, q in b where p.y == q.x yield (x = p.x, y = q.y)
let mutual = (change) -> fix((e, distinct(e.map((l) -> (x = l.y, y = l.x)))), (r, s) -> (
  distinct(unionAll(follow(r, s), follow(r, f))),
  distinct(unionAll(follow(s, s), change(r)))), allow(P3, P4, P6))
`;
const copying = `${prelude}let (r, s) = mutual((r) -> r)\nr.map((p) -> (x = p.x, area = p.x * p.y))`;
const rowsOn = async (db: string, source: string, data: string): Promise<string[]> =>
  (await run(source, { db, data })).map((row) => Object.values(row).join()).sort();

test.each([
  ["products of small values", copying, "7,8"],
  ["a file with a large value", copying, "7,5000000000"],
  ["a large constant", `${prelude}let (r, s) = mutual((r) -> r.map((p) -> (x = p.x, y = 5000000000)))\nr`, "7,8"],
  [
    "a computed value that moves to another column",
    `${prelude}let (r, s) = mutual((r) -> unionAll(r.map((p) -> (x = p.y, y = p.x)),
      r.filter((p) -> p.y == 900000).map((p) -> (x = p.x, y = p.y * p.y))))\nr`,
    "7,8",
  ],
])("%s come out whole", async (_, source, link) => {
  const data = folderWith({ "e.csv": "x,y\n800000,900000\n900000,7\n", "f.csv": `x,y\n${link}\n` });
  expect(await rowsOn("duckdb::memory:", source, data)).toEqual(await rowsOn("reference:", source, data));
});

test("copies of small values are held in 32 bits", () => {
  const { query, tables } = programOf(copying);
  const loaded = new Map(tables.map((table) => [table, table.name]));
  const options = { dialect: dialects.duckdb, optimize: true, strategy: "auto", loaded } as const;
  expect(planQuery(query, { ...options, smallInts: new Set(tables) }).result.sql).toContain(".c0 AS INTEGER)");
  expect(planQuery(query, options).result.sql).not.toContain("INTEGER");
});

test("a large Int shares no 32-bit column with the codes of strings", async () => {
  const source = `table e(x: String, y: String)
table sizes(x: String, n: Int)
let (r, s) = fix((e, empty[(n: Int, x: String)]), (r, s) -> (
  distinct(unionAll(for p in r, q in r where p.y == q.x yield (x = p.x, y = q.y),
    for t in s where t.n > 1 yield (x = t.x, y = t.x))),
  distinct(for p in r, z in sizes where p.y == z.x yield (n = z.n, x = p.x))), allow(P3, P4))
s`;
  const data = folderWith({ "e.csv": "x,y\na,b\nb,c\n", "sizes.csv": "x,n\nc,5000000000\n" });
  const { result } = planQuery(programOf(source).query, { dialect: dialects.duckdb, optimize: true, strategy: "auto" });
  expect(result.sql).toContain(".code AS INTEGER)");
  expect(await rowsOn("duckdb::memory:", source, data)).toEqual(["5000000000,a", "5000000000,b"]);
});
