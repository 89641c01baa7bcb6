// Programs as machines write them.
import { describe, expect, test } from "vitest";
import { engines } from "../support/engines.js";
import { emitted, useEngine } from "./support.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const edges = "table edges(x: Int, y: Int)\n";
const ring = { edges: times(7, (node) => [node, (node + 1) % 7]) };
const next = (from) => `for p in ${from}, e in edges where p.n == e.x yield (n = e.y)`;
const lets = (count, first, make) =>
  `${edges}let q0 = ${first}\n${times(count, (index) => `let q${index + 1} = ${make(`q${index}`, index)}`).join("\n")}\nq${count}`;

function manyRelations(count, arm, allow) {
  const row = (index, value) => (index % 2 ? `(n = ${value}, label = "r${index}")` : `(n = ${value})`);
  const bases = times(count, (index) => `values(${row(index, index % 7)})`);
  const steps = times(
    count,
    (index) => `distinct(${arm(`r${(index + count - 1) % count}`, `r${index}`)} yield ${row(index, "e.y")})`,
  );
  return `${edges}fix((${bases}), (${times(count, (index) => `r${index}`)}) -> (${steps}), allow(${allow}))._${count}`;
}

const programs = {
  "70 linear relations with different columns": manyRelations(
    70,
    (from) => `for p in ${from}, e in edges where p.n == e.x`,
    "P3",
  ),
  "36 relations that join each other": manyRelations(
    36,
    (from, own) => `for p in ${from}, e in edges, o in ${own} where p.n == e.x && o.n != e.y`,
    "P3",
  ),
  "300 lets that each take a step": lets(300, "values((n = 0))", (last) => `distinct(${next(last)})`),
  "300 lets that flatten into one join": lets(300, "values((n = 0))", next),
  "600 lets that each filter": lets(600, "edges", (last, index) => `${last}.filter((e) -> e.x != ${index + 5})`),
  "60 lets that each use the last twice": lets(60, "values((n = 0))", (last) => `union(${last}, ${next(last)})`),
  "60 maps that each double a value": lets(
    60,
    "edges.map((e) -> (n = e.x))",
    (last) => `${last}.map((r) -> (n = r.n + r.n))`,
  ),
  "60 values that each use the last twice": `${edges}edges.map((e) -> { let v0 = e.x
    ${times(60, (index) => `let v${index + 1} = v${index} + v${index}`).join("\n")}; (n = v60) })`,
  "a union of 600 arms": `${edges}union(${times(600, (index) => `edges.map((e) -> (n = e.x + ${index}))`)})`,
  "a step of 600 arms": `${edges}fix(values((n = 0)), (r) -> union(${times(
    600,
    (index) => `for p in r where p.n == ${index % 20} yield (n = ${(index * 7 + 1) % 23})`,
  )}))`,
  "a recursive join of 14 tables": `${edges}fix(values((n = 0)), (r) -> distinct(for p in r, ${times(13, (index) => `e${index} in edges`)}
    where p.n == e0.x && ${times(12, (index) => `e${index}.y == e${index + 1}.x`).join(" && ")} yield (n = e12.y)))`,
};

describe.each(engines)("on %s", (name) => {
  const [engine, reference] = [useEngine(name), useEngine("reference")];

  test.each(Object.entries(programs))("%s", async (_, source) => {
    const expected = await reference.rows(source, ring);
    expect(expected).not.toEqual([]);
    expect(await engine.rows(source, ring)).toEqual(expected);
    if (source.includes("fix")) expect(await engine.rows(source, ring, { strategy: "iterate" })).toEqual(expected);
  });
});

test("lets that each use the last twice give SQL that grows in step with their number", () => {
  const size = (count) =>
    emitted(
      lets(count, "edges", (last) => `unionAll(${last}, ${last})`),
      "postgres",
    ).sql.length;
  expect(size(60)).toBeLessThan(2.2 * size(30));
});

test("MariaDB's limit on one WITH is a refusal that points to run", () => {
  const source = lets(70, "edges", (last) => `union(${last}, ${last})`);
  expect(() => emitted(source, "mariadb")).toThrow(/takes 64 subqueries in one WITH.*rqlc run/);
});

test("lets that mention an outer row are shared too", () => {
  const twice = (last, index) => `distinct(for a in ${last}, b in ${last} where a.x < e.x + ${index} yield b)`;
  const source = `${edges}edges.flatMap((e) -> { let q0 = edges
    ${times(60, (index) => `let q${index + 1} = ${twice(`q${index}`, index)}`).join("\n")}; q60 })`;
  expect(emitted(source, "postgres").sql.length).toBeLessThan(100_000);
});

describe("MariaDB gets a statement unless preparing its fixes would take gigabytes", () => {
  const from = (base) => `fix(${base}, (r) -> distinct(${next("r")}))`;
  const start = (node) => `values((n = ${node}))`;
  const counted = (rows) => `${rows}.groupBy((z) -> z.n, (z) -> (n = z.n + count(z)))`;
  const sideBySide = (make) => (count) => `${edges}let hub = ${from(start(0))}\nunionAll(${times(count, make)})`;

  test.each([
    ["a chain", 9, (count) => lets(count, start(0), from)],
    ["a chain through groupings", 8, (count) => lets(count, start(0), (last) => from(counted(last)))],
    ["unrelated fixes", 18, sideBySide((node) => from(start(node)))],
    ["unrelated fixes that are each grouped", 10, sideBySide((node) => counted(from(start(node))))],
    [
      "the same, where a grouping needs no CTE",
      19,
      sideBySide((node) => `${from(start(node))}.groupBy((z) -> z.n, (z) -> (n = z.n, rows = count(z)))`),
    ],
    ["fixes that start from the same one", 16, sideBySide((node) => from(`hub.filter((z) -> z.n != ${node})`))],
  ])("%s: at most %i", (_, most, program) => {
    expect(emitted(program(most), "mariadb").sql).toContain("WITH RECURSIVE");
    expect(() => emitted(program(most + 1), "mariadb")).toThrow(/no single statement.*number of fixes/);
  });

  test("each recursive arm counts", () => {
    const back = "for p in r, e in edges where p.n == e.y yield (n = e.x)";
    const bothWays = (node) => `fix(${start(node)}, (r) -> union(${next("r")}, ${back}), allow(P4))`;
    const program = (count) => `${edges}unionAll(${times(count, bothWays)})`;
    expect(emitted(program(8), "mariadb").sql).toContain("WITH RECURSIVE");
    expect(() => emitted(program(9), "mariadb")).toThrow(/no single statement/);
  });

  test("so does each reader of the last fix", () => {
    const readers = times(40, (node) => `q9.filter((z) -> z.n != ${node})`);
    const program = lets(9, start(0), from).replace(/q9$/, `unionAll(${readers})`);
    expect(() => emitted(program, "mariadb")).toThrow(/no single statement.*number of fixes/);
  });

  test("a search is not pruned by six recursions of two arms each, which take over 10 GB", () => {
    const source = `table roads(x: Int, y: Int, w: Int)
      table rails(x: Int, y: Int, w: Int)
      let links = unionAll(roads, rails).map((e) -> (x = e.x, y = e.y, w = least(e.w, 1)))
      let trips = fix(values((y = 1, cost = 0, hops = 0, path = [1], via = 1, text = "")), (r) -> distinct(
        for a in r, e in links where a.y == e.x && !contains(a.path, e.y)
        yield (y = e.y, cost = a.cost + e.w, hops = a.hops + 1, path = prepend(a.path, e.y), via = a.y,
          text = stringConcat(a.text, toString(e.y * 3)))))
      trips.filter((p) -> p.y == 1).sort((p) -> (p.cost, length(p.path))).limit(1)`;
    expect(emitted(source, "sqlite").sql).toContain("trips_best");
    expect(emitted(source, "mariadb").sql).not.toContain("trips_best");
  });
});

test("MariaDB gets no statement with more recursive arms than it can prepare", () => {
  expect(() => emitted(programs["a step of 600 arms"], "mariadb")).toThrow(/no single statement.*P4/);
});
