// A step whose `limit` or `groupBy` depends on the recursive row keeps all six properties, and is one statement.
import { describe, expect, test } from "vitest";
import { check } from "../front/check.js";
import { engines } from "../support/engines.js";
import { emitted, useEngine } from "./support.js";

const prelude = `table events(at: Int, rank: Int?, name: String)
param two: Int = 2
let later = (p) -> events.filter((e) -> e.at > p.at)
let follow = (next) -> fix(values((at = 0, name = "-")), (r) ->
  distinct(for p in r, e in next(p) yield (at = e.at, name = e.name)))
`;
const data = {
  events: [
    [3, 2, "a"],
    [3, 2, "a"],
    [3, 1, "B"],
    [5, null, "c"],
    [6, 9, "d"],
    [9, null, "e"],
    [9, null, "E"],
  ],
};

const programs = {
  "the first": ["later(p).sort((e) -> e.at).limit(1)", "0-,3B,5c,6d,9E"],
  "the last": ["later(p).sort((e) -> desc(e.at)).limit(1)", "0-,9E"],
  "the first by a key with nulls": ["later(p).sort((e) -> e.rank).limit(1)", "0-,3B,6d,9E"],
  "nulls last under desc": ["later(p).sort((e) -> desc(e.rank)).limit(1)", "0-,6d,9E"],
  "the first by a key of the recursive row": ["later(p).sort((e) -> (p.at, e.name)).limit(1)", "0-,3B,9E"],
  "the first of the distinct rows": ["distinct(later(p)).limit(1)", "0-,3B,5c,6d,9E"],
  "duplicates count towards a limit": ["later(p).filter((e) -> p.at == 0).limit(3)", "0-,3B,3a"],
  "duplicates count towards an offset": ["later(p).filter((e) -> p.at == 0).offset(2).limit(2)", "0-,3a,5c"],
  "a limit from a param": ["later(p).filter((e) -> p.at == 0).limit(two)", "0-,3B,3a"],
  "an offset from a param": ["later(p).filter((e) -> p.at == 0).offset(two)", "0-,3a,5c,6d,9E,9e"],
  "the first after an offset from a param": ["later(p).offset(two).limit(1)", "0-,3a,9E"],
  "the first by a computed key, after an offset from a param": [
    "later(p).offset(two).sort((e) -> e.at + 1).limit(1)",
    "0-,3a,9E",
  ],
  "groups by a computed key, after an offset from a param": [
    "groupBy(later(p).offset(two), (e) -> e.at + 0, (e) -> (at = min(e.at), name = max(e.name)))",
    "0-,3a,5c,6d,9e",
  ],
  "no rows": ["later(p).limit(0)", "0-"],
  "a limit under `in`": ["events.filter((e) -> e.name in later(p).map((l) -> l.name).limit(1))", "0-,3B,9E"],
  "a limit under max": ["events.filter((e) -> e.at == agg(later(p).limit(2), (l) -> max(l.at)))", "0-,3B,3a,6d,9E,9e"],
  "groups with a null key": [
    "groupBy(later(p), (e) -> e.rank, (e) -> (at = min(e.at), name = max(e.name)))",
    "0-,3B,3a,5e,6d,9e",
  ],
};
const sourceOf = (next) => `${prelude}follow((p) -> ${next})`;

describe.each([...engines, "reference"])("on %s", (engine) => {
  const database = useEngine(engine);

  test.each(Object.entries(programs))("%s", async (_, [next, rows]) => {
    expect(check(sourceOf(next)).violates).toEqual([]);
    for (const strategy of engine === "reference" ? ["auto"] : ["single", "iterate"]) {
      const found = await database.rows(sourceOf(next), data, { strategy });
      expect(found.join().replaceAll(" ", ""), strategy).toBe(rows);
    }
  });

  test("a left join on the count of a group", async () => {
    const source = `${prelude}fix(values((at = 0)), (r) -> distinct(leftJoin(
      for p in r, g in groupBy(later(p), (e) -> e.at, (e) -> (at = e.at, n = count(e))) yield g,
      events, (g, e) -> g.n > e.rank || g.at == e.rank, (g, e) -> (at = coalesce(e.rank, g.at)))))`;

    expect(await database.rows(source, data)).toEqual(["0", "1", "2", "5", "6", "9"]);
  });
});

describe("where there is no statement", () => {
  const refusalOf = (source, dialect) => {
    try {
      return emitted(source, dialect).sql;
    } catch (error) {
      return error.diagnostics[0].message;
    }
  };
  const perRowFix = `fix(events.filter((e) -> e.at == p.at), (s) ->
    distinct(for a in s, b in events where b.rank == a.at yield b))`;

  const nested = `later(p)${".sort((e) -> e.at + 1).limit(1)".repeat(5)}`;

  test.each([perRowFix, "distinct(later(p)).limit(2)", nested])(
    "the refusal blames no property that holds: %s",
    (next) => {
      expect(check(sourceOf(next)).violates).toEqual([]);
      expect(refusalOf(sourceOf(next), "sqlite")).toBe(
        "SQLite has no single statement for `r`: a subquery for each recursive row stands in the way",
      );
    },
  );

  test("nor one that is relaxed for another reason", () => {
    const source = `${prelude}fix(values((at = 0)), (r) -> for p in r, e in later(p).limit(2) yield (at = e.at))`;

    expect(refusalOf(source, "mariadb")).toMatch(/: a subquery for each recursive row stands/);
  });

  test("nor P2 for an aggregate over a table", () => {
    const source = `${prelude}fix(values((at = 0)), (r) ->
      for p in r, e in events where e.at == agg(later(p), (l) -> min(l.at)) yield (at = e.at))`;

    expect(refusalOf(source, "sqlserver")).toMatch(/: an aggregate in its step stands/);
  });
});
