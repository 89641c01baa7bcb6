import { useConditions } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const costs = (category: string) => `fix(signed, (r) -> ${category}(
  for p in r, s in signed where p.y == s.x yield (x = p.x, y = s.y, cost = p.cost + s.cost)))`;
const [bag, set] = [costs(""), costs("distinct")];

keepsRows("nothing counts the rows of a set", `${set}.map((p) -> p.y)`);
keepsRows("nothing counts the rows of a `distinct`", `distinct(${bag}).map((p) -> p.y)`);
keepsRows("a group keeps its keys", `groupBy(${bag}, (p) -> p.x, (p) -> (x = p.x, n = count(p))).map((g) -> g.n)`);
keepsRows("a limit keeps its sort keys", `${bag}.sort((p) -> (p.cost, p.x, p.y)).limit(4).distinct().map((p) -> p.y)`);
keepsRows("a limit keeps its other columns", `for p in ${bag}.sort((p) -> p.cost).limit(4), o in roots yield p.y`);
keepsRows("a column in a condition is used", `${bag}.filter((p) -> p.cost != 2).map((p) -> p.y)`);
keepsRows(
  "a column in the `on` of a left join is used",
  `leftJoin(roots, ${bag}, (o, p) -> p.cost == o.id, (o, p) -> p.y)`,
);
keepsRows(
  "a column that an aggregate reads is used",
  `groupBy(${bag}, (p) -> p.x, (p) -> (x = p.x, y = max(p.y), cost = sum(p.cost))).map((g) -> g.cost)`,
);
keepsRows("a relation keeps one column", `size(fix(values((n = 1), (n = 2)), (r) -> r.filter((p) -> minus > one)))`);
keepsRows(
  "a group that loses every aggregate keeps its one row",
  `for o in roots, g in agg(${bag}, (p) -> (n = count(p), y = max(p.y))) yield o`,
);
keepsRows("a group may count rows without columns", `agg(${bag}, (p) -> (n = count(p), y = max(p.y))).map((g) -> g.n)`);
prefers("a bag loses a column even if its rows are counted", `${bag}.map((p) -> p.y)`, /drops `x`, `cost`/);
avoids(
  "the step is monotone",
  `fix(${bag}, (r) -> for p in r, s in f where p.y == s.x && size(r) < 0 yield (x = p.x, y = s.y, cost = 0))
     .map((p) -> p.y)`,
  /unused-columns/,
);
prefers(
  "a view that reads no recursion is left alone",
  "let v = follow(f, e)\nfor p in closure(e), a in v, b in v where a.x == b.x yield (y = p.y, x = p.x)",
  /let v\(x, y\)/,
);
avoids("a column is dropped only if there is one to drop", bag, /unused-columns/);
avoids(
  "the column that stands in for none is not dropped again",
  "roots.filter((o) -> exists(fix(f, (r) -> distinct(r.map((p) -> (x = p.y, y = p.x))))))",
  /drops `one`/,
);
