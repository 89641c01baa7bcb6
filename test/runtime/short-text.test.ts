// On MariaDB a small round first groups its texts at a fixed width. No longer one may be cut short.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { precompile } from "../../src/library/modules/precompile.js";
import { engines } from "../support/engines.js";
import { openConnection, type Handle } from "./handles.js";
import { queryOf, runCompiled, useDatabase } from "./programs.js";

const full = "é".repeat(256);
const setUp = `CREATE TABLE words (a text NOT NULL, b text NOT NULL) CHARACTER SET utf8mb4;
  INSERT INTO words VALUES ('x', 'a'), ('x', 'a '), ('x', 'A'), ('x', '/*text*/'), ('a', '${full}'), ('a', 'b'), ('b', 'c'),
    ('b', '${full}  '), ('b', 'z'), ('z', '${full}${full}y'), ('z', '${full}z'), ('z', 'x');
  CREATE TABLE links (a bigint NOT NULL, b bigint NOT NULL);
  INSERT INTO links SELECT seq, seq + 1 FROM seq_1_to_80;
  INSERT INTO links VALUES (81, 1000), (81, 999), (1000, 2000), (999, 2000), (2000, -9), (2000, -10), (2000, 0),
    (-9, 3000), (-10, 3000), (0, 3000), (3000, 1)`;

const prelude = "table words(a: String, b: String)\ntable links(a: Int, b: Int)\n";

describe.each(engines.filter((engine) => engine === "mariadb"))("%s", (engine) => {
  const database = useDatabase(engine, setUp);
  let handle: Handle;
  beforeAll(async () => void (handle = await openConnection[engine](database.url)));
  afterAll(() => handle.close());

  async function iterated(term: string) {
    const compiled = precompile(queryOf(prelude + term), { dialect: engine, optimize: true });
    expect(JSON.stringify(compiled)).toContain("/*end*/");
    return runCompiled(compiled, { db: handle.db, strategy: "iterate" });
  }

  const reached = ["x", "a", "a ", "A", "/*text*/", full, "b", "c", `${full}  `, "z", `${full}${full}y`, `${full}z`];
  const hops = [0n, 1n, 1n, 1n, 1n, 2n, 2n, 3n, 3n, 3n, 4n, 4n];

  test("a set keeps strings that differ only past the width", async () => {
    const rows = await iterated(`fix(values((w = "x")), (r) ->
      distinct(for p in r, l in words where l.a == p.w && l.b != "/*end*/" yield (w = l.b)))`);
    expect(rows.flat().sort()).toEqual(reached.toSorted());
  });

  test("so do the keys of best rows", async () => {
    const rows = await iterated(`fix(values((w = "x", n = 0)), (r) ->
      distinct(for p in r, l in words where l.a == p.w yield (w = l.b, n = p.n + 1)), allow(P6))
      .groupBy((p) -> p.w, (p) -> (w = p.w, n = min(p.n)))`);
    expect(rows.map(String).sort()).toEqual(reached.map((word, at) => `${word},${hops[at]}`).sort());
  });

  test("so do the elements of a path", async () => {
    const rows = await iterated(`fix(values((w = "x", n = 0, path = ["x"])), (r) ->
      distinct(for p in r, l in words where l.a == p.w && !contains(p.path, l.b)
        yield (w = l.b, n = p.n + 1, path = append(p.path, l.b))), allow(P6))
      .filter((p) -> p.w == "${full}z").sort((p) -> p.n).limit(1)`);
    expect(rows).toEqual([[`${full}z`, 4n, ["x", "a", "b", "z", `${full}z`]]]);
  });

  test.each([1, 78])("the least of several paths from %i is picked by its elements", async (start) => {
    const rows = await iterated(`fix(values((at = ${start}, n = 0, path = [${start}])), (r) ->
      distinct(for p in r, l in links where l.a == p.at && !contains(p.path, l.b)
        yield (at = l.b, n = p.n + 1, path = append(p.path, l.b))), allow(P6))
      .filter((p) -> p.at == 3000).sort((p) -> p.n).limit(1)`);
    const path = [...Array.from({ length: 82 - start }, (_, step) => start + step), 999, 2000, -10, 3000];
    expect(rows).toEqual([[3000n, BigInt(path.length - 1), path.map(BigInt)]]);
  });
});
