import { huge, rooted, useConditions } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const doubled = (base: string) => `fix(${base}, (r) -> distinct(follow(r, r)))`;
const chain =
  "values((x = 1, y = 2, cost = 1), (x = 2, y = 3, cost = 5), (x = 3, y = 4, cost = 2), (x = 4, y = 5, cost = 9))";
const doubling = (base: string, cost: string, condition = "true") => `fix(${base}, (r) -> distinct(
  for a in r, b in r where a.y == b.x && ${condition} yield (x = a.x, y = b.y, cost = ${cost})))`;
const withCost = (cost: string) => `${chain}.map((s) -> (x = s.x, y = s.y, cost = ${cost}))`;

keepsRows("the relation is a set", "fix(dag, (r) -> follow(r, r))");
keepsRows(
  "the recursion has one relation",
  "fix((dag, f), (a, b) -> (distinct(for p in a, q in a, o in b where p.y == q.x && o.x == p.y yield (x = p.x, y = q.y)), distinct(a)))._1",
);
keepsRows("the step has one rule", "fix(f, (r) -> union(follow(r, r), follow(r, dag)))");
keepsRows(
  "a rule that is passed over copies its row",
  "fix(f, (r) -> union(follow(r, r), r.map((p) -> (x = p.y, y = p.x))))",
);
keepsRows(
  "and the row that it copies is the recursive one",
  "fix(f, (r) -> union(follow(r, r), for s in e, p in r where p.y == s.x yield s))",
);
prefers("a rule that copies its row is passed over", "fix(f, (r) -> union(follow(r, r), r))", /linearize/);
avoids(
  "the rule joins just two recursive rows",
  `fix(dag, (r) -> distinct(
  for a in r, b in r, c in r where a.y == b.x && c.x == b.x && c.y == 5 yield (x = a.x, y = b.y)))`,
  /linearize/,
);
keepsRows("each column comes from one side or accumulates", doubling(chain, "a.cost * 2"));
keepsRows("an accumulated column has a term from each side", doubling(chain, "b.cost + 1"));
keepsRows("its other terms are constant", doubling(chain, "a.cost + b.cost + b.cost"));
keepsRows("its operator is associative", doubling(chain, "a.cost - b.cost"));
keepsRows("a sum is not of Floats", doubling(withCost("s.cost / 10.0"), "a.cost + b.cost"));
keepsRows("a product is not of Floats", doubling(withCost("s.cost / 10.0 + 0.01"), "a.cost * b.cost"));
keepsRows("a string gets no prefix", doubling(withCost("toString(s.cost)"), 'stringConcat("(", a.cost, b.cost)'));
keepsRows("a string gets no suffix", doubling(withCost("toString(s.cost)"), 'stringConcat(a.cost, b.cost, ")")'));
keepsRows("no condition looks at the start of the first row", doubling(chain, "a.cost", "(a.x != 1 || a.y == 2)"));
keepsRows("no condition looks at the end of the second row", doubling(chain, "a.cost", "b.y != 3"));
keepsRows(
  "nor does the `on` of a left join",
  `fix(${chain}, (r) -> distinct(
     leftJoin(for a in r, b in r where a.y == b.x yield (x = a.x, y = b.y, cost = a.cost, via = b.x), f,
       (p, s) -> s.x == p.x && s.y == p.via, (p, s) -> (x = p.x, y = p.y, cost = p.cost, barred = s.x))
     .filter((p) -> isNull(p.barred)).map((p) -> (x = p.x, y = p.y, cost = p.cost))))`,
);

const stored = /let r_base/;
prefers(
  "a base that is read in place has no value that can fail",
  doubled(rooted(`(x = o.id * ${huge}, y = s.y)`)),
  stored,
);
prefers(
  "nor does the join compute with its values",
  `fix(${rooted("(x = o.id, y = s.y)")}, (r) -> distinct(
     for a in r, b in r where a.y == b.x * 2 yield (x = a.x, y = b.y)))`,
  stored,
);
avoids("a base that excludes no row may compute", doubled("e.map((s) -> (x = s.x + 1, y = s.y))"), stored);
prefers("a base of several arms is stored", doubled("unionAll(e, f)"), stored);
prefers("a base without a table is stored", doubled("values((x = 1, y = 1))"), stored);
prefers(
  "a base with a left join is stored",
  doubled("leftJoin(e, f, (a, b) -> a.y == b.x, (a, b) -> (x = a.x, y = b.y))"),
  stored,
);
prefers("a base with a subquery is stored", doubled("e.filter((s) -> s.x not in roots)"), stored);
