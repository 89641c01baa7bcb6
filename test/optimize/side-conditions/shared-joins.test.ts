import { useConditions } from "./support.js";

const { keepsRows, avoids } = useConditions();

const shares = /shared-joins/;
const twice = ({
  first = "a.y == s.x",
  second = "b.y == t.x",
  table = "dag",
  rest = "a.x == b.x",
  category = "distinct",
  row = "(x = s.y, y = t.y)",
  base = "dag",
}) =>
  `fix(${base}, (r) -> ${category}(for a in r, s in dag, b in r, t in ${table} where ${first} && ${second} && ${rest} yield ${row}))`;

keepsRows("the relations are sets", twice({ category: "", base: "dag.filter((s) -> s.x == 1)" }));
keepsRows("the joins have the same tables", twice({ table: "f" }));
keepsRows("the joins have the same conditions", twice({ second: "b.y == t.y" }));
keepsRows("the second join has no further condition", twice({ second: "b.y == t.x && t.y != 4" }));
keepsRows(
  "the table is joined with one recursive row alone",
  `fix(dag, (r) -> distinct(for a in r, s in dag, b in r, t in dag, o in roots
     where a.y == s.x && s.y > o.id && b.y == t.x && t.y > o.id && a.x == b.x yield (x = s.y, y = t.y)))`,
);
keepsRows(
  "a recursive row belongs to one join",
  `fix(f, (r) -> distinct(for a in r, s in dag, t in dag, b in r
     where a.y == s.x && a.y == t.x && a.x == b.x && b.y < 4 yield (x = s.y, y = t.y)))`,
);
keepsRows(
  "the table is not left-joined",
  `let link = (r, least) -> leftJoin(r, dag, (p, s) -> s.y > least, (p, s) -> (x = p.x, y = p.y, from = s.x, to = s.y)).filter((p) -> p.y == p.from)
   fix(dag, (r) -> distinct(for a in link(r, 4), b in link(r, 0) where a.x == b.x yield (x = a.to, y = b.to)))`,
);
avoids(
  "the table is finished",
  `let fork = (r) -> for a in r, b in r, c in r where a.y == b.x && a.x == c.x yield (x = c.y, y = b.y)
   fix(dag, (r) -> union(fork(r), fork(r).map((p) -> (x = p.y, y = p.x))))`,
  shares,
);
keepsRows("the rest of the rule reads some column of the joins", twice({ rest: "true", row: "(x = 0, y = 0)" }));
avoids("the join cannot fail", twice({ first: "a.y + 1 == s.x", second: "b.y + 1 == t.x" }), shares);
avoids("the join has an equality", twice({ first: "a.y < s.x", second: "b.y < t.x" }), shares);
avoids(
  "the equality is between the two rows",
  twice({ first: "a.y < s.x && s.y == 5", second: "b.y < t.x && t.y == 5" }),
  shares,
);
avoids("the join is repeated", twice({ table: "f" }), shares);
avoids(
  "the rules are not linear",
  "fix(dag, (r) -> union(follow(r, dag), follow(r, dag).map((p) -> (x = p.y, y = p.x))))",
  shares,
);
avoids("the engine can run mutual recursion", twice({}), shares, { generalRecursion: false });
avoids(
  "no relation is pruned to its best rows",
  `groupBy(fix(signed, (r) -> distinct(for a in r, s in dag, b in r, t in dag where a.y == s.x && b.y == t.x && a.x == b.x
     yield (x = s.y, y = t.y, cost = least(a.cost, b.cost)))), (p) -> (p.x, p.y), (p) -> (x = p.x, y = p.y, cost = min(p.cost)))`,
  shares,
);
