import { describe } from "vitest";
import { useJoinConditions } from "./joins.js";

const check = await useJoinConditions();
const nothing = /^no rewrite applies\n\n/;

describe("per-row-limit", () => {
  const looksUp = /looks up each key's first rows/;
  const out = (order: string, count: string) =>
    `edges.filter((e) -> e.x == n.id).sort((e) -> ${order}).limit(${count})`;
  const each = (rows: string) => `for n in nodes, c in ${rows} yield c`;
  const children = (order: string) => `nodes.filter((c) -> c.parent == n.id).sort((c) -> ${order})`;
  const step = (rows: string) => `fix(values((id = 1)), (r) -> distinct(for n in r, c in ${rows} yield (id = c.y)))`;

  check("ties and duplicates are numbered as before", each(out("desc(e.w)", "2")), looksUp);
  check("an engine with LATERAL uses it", each(out("e.w", "2")), /in \(2 after 0/, "postgres");
  check("nulls in the sort key come last", each(`${children("desc(c.flag)")}.offset(1).limit(2)`), looksUp);
  check(
    "keys and sort keys are compared exactly",
    "for n in nodes, l in links.filter((l) -> l.x == n.name).sort((l) -> desc(l.y)).limit(1) yield l",
    looksUp,
  );
  check("a key may have fewer rows than a large count", each(out("e.w", "11")), looksUp);
  check("a param may be the count", each(out("e.w", "two")), looksUp);
  check("a param past the look-ups numbers all of a key's rows", each(out("e.w", "many")), looksUp);
  check("a computed count is not looked up", each(out("e.w", "n.id")), /neither a literal nor a param/);
  check("a large count needs a sort key without nulls", each(`${children("c.flag")}.limit(11)`), /may be null/);
  check("the first sort key is a column", each(out("least(e.w, e.y)", "1")), /sort key is computed/);
  check(
    "the rows are those of one table",
    each("(for e in edges, m in nodes where e.x == n.id && m.id == e.y yield m).limit(1)"),
    /first rows of a join/,
  );
  check(
    "the key is a column that an index can serve",
    each("edges.filter((e) -> least(e.x, 3) == n.id).sort((e) -> e.w).limit(1)"),
    /equates no Int, String, Uuid or Date column/,
  );
  check(
    "what can overflow is computed only for the keys that are asked for",
    "for n in near, c in tolls.filter((t) -> t.x == n.k).map((t) -> (y = t.y, w = t.w * 2)).limit(1) yield c",
    looksUp,
  );
  check(
    "a limit in a subquery learns its keys",
    `nodes.map((n) -> agg(${out("e.w", "2")}, (e) -> max(e.y)))`,
    /only the rows of the keys that are asked for/,
  );
  check("a step looks up the first of several ties", step(out("desc(e.w)", "1")), /looks up its rows in each round/);
  check("a step looks up several rows", step(out("e.w", "2")), /looks up its rows in each round/);
  check("a step takes few rows by subqueries", step(out("e.w", "11")), /more than 10 rows in a step/);
  check("a step's count is a literal", step(out("e.w", "two")), /count is not a literal/);
  check(
    "a step that reads only the first sort key takes its least value",
    step("edges.filter((e) -> e.y > n.id).sort((e) -> e.y).limit(1)"),
    /step: for n in r where .* yield \(min\(/,
  );
});

describe("early-limit", () => {
  const early = /comes before the subqueries/;
  const degree = "size(edges.filter((e) -> e.x == n.id))";
  const mapped = `nodes.map((n) -> (degree = ${degree}, id = n.id, parent = n.parent))`;

  check("a map after the sort waits", `nodes.sort((n) -> n.id).map((n) -> ${degree}).offset(1).limit(2)`, early);
  check("so does one whose inputs are earlier sort keys", `${mapped}.sort((n) -> desc(n.id)).limit(2)`, early);
  check("the count may be a param", `${mapped}.sort((n) -> n.id).limit(two)`, early);
  check("a subquery that breaks ties is computed for all of them", `${mapped}.sort((n) -> n.parent).limit(2)`, early);
  check("the cutoff may be null", `${mapped}.sort((n) -> desc(n.parent)).limit(7)`, early);
  check("the first sort key is cheap", `${mapped}.limit(2)`, /sorted by a subquery/);
  check("a cutoff needs a literal count", `${mapped}.sort((n) -> n.parent).limit(two)`, /count is not a literal/);
  check("a cutoff cannot overflow", `${mapped}.sort((n) -> n.parent * 2).limit(2)`, /can overflow/);
});

describe("subquery-joins", () => {
  const once = /is computed once for all outer rows/;

  check("`except` takes nulls as equal", 'except(reach("b"), reach("B"))', once);
  check("`intersect` keeps them", 'intersect(reach("b"), reach("a"))', once);
  check(
    "a row without a match counts none",
    'nodes.map((n) -> (name = n.name, hits = size(reach("B").filter((r) -> r.k == n.name))))',
    once,
  );
  check(
    "a row with several matches is kept once",
    "nodes.filter((n) -> exists(links.limit(6).filter((l) -> l.x == n.name)))",
    once,
  );
  check(
    "a sum is computed only for the keys that reach it",
    "tolls.map((a) -> if a.x < 7 then agg(distinct(tolls).filter((t) -> t.x == a.x), (t) -> sum(t.w)) else 0)",
    /let wanted/,
  );
  check(
    "the outer row may be mentioned outside the equality",
    "edges.map((a) -> size(distinct(edges).filter((e) -> e.x == a.y && e.w < a.w)))",
    /let wanted/,
  );
  check(
    "an index of a table may serve instead",
    "nodes.filter((n) -> isEmpty(links.filter((l) -> l.x == n.name)))",
    /unless an index serves it/,
  );
  check("an engine that hashes EXISTS keeps it", 'except(reach("b"), reach("B"))', /not\(exists/, "postgres");
  check(
    "an equality ties it to the outer row",
    "edges.map((a) -> size(distinct(edges).filter((e) -> e.x < a.y)))",
    nothing,
  );
});

describe("list-joins", () => {
  const joins = /is a join on its elements/;

  check("a repeated element matches once", "for n in nodes, i in items where contains(i.ns, n.id) yield i.s", joins);
  check("so does a repeated string", "for n in nodes, i in items where contains(i.ss, n.name) yield n", joins);
  check("a null matches nothing", "distinct(for n in nodes, i in items where contains(i.ns, n.parent) yield n)", joins);
  check(
    "a sum counts each list once",
    "nodes.map((n) -> agg(items.filter((i) -> contains(i.ns, n.id)), (i) -> sum(i.n)))",
    /distinctElements/,
  );
  check(
    "a step takes a table's lists apart once",
    "fix(values((k = 2)), (r) -> distinct(for a in r, i in items where contains(i.ns, a.k) yield (k = i.n)))",
    /let members/,
  );
  check(
    "no equality ties the rows already",
    "for n in nodes, i in items where i.n == n.id && contains(i.ns, n.id) yield n",
    nothing,
  );
  check(
    "the value cannot overflow",
    "for n in nodes, i in items where contains(i.ns, n.id + 1) yield n",
    /no list-joins, since .* can overflow/,
  );
  check(
    "the list is a column",
    "for n in nodes, i in items where contains(append(i.ns, 4), n.id) yield n",
    /no list-joins, since .* list is computed/,
  );
});
