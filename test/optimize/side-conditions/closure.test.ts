// Growing a closure at its other end. The conditions for associativity are in linearize.test.ts.
import { huge, rooted, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const flips = /other end/;
const far = (recursion: string) => `${recursion}.filter((p) -> p.y > 3)`;
const extend = (edges: string, condition: string) =>
  `(for p in r, s in ${edges} where ${condition} yield (x = p.x, y = s.y))`;
const both = (first: string, second: string, base = "unionAll(dag, f)") =>
  far(`fix(${base}, (r) -> union(${first}, ${second}))`);
const toRoots = rooted("(x = s.y, y = o.id)");
const joins = "p.y == s.x";

keepsRows("the step reads the base's tables", far(walk("f")));
keepsRows("the step has the base's conditions", far(walk("dag.filter((s) -> s.x < 2)", "dag")));
keepsRows(
  "only `==` implies that the base's column is not null",
  `fix(holes.filter((h) -> !isNull(h.x)), (r) -> distinct(${extend("holes", "isNull(s.x)")})).filter((p) -> p.y > 2)`,
);
keepsRows(
  "the step has no further condition on the edge",
  far(walk("w.map((s) -> (x = s.x, y = s.y))", "w.filter((s) -> s.cost < 3)")),
);
keepsRows(
  "the base has no left join",
  far(`fix(leftJoin(dag, f, (a, b) -> a.y == b.x, (a, b) -> a), (r) -> follow(r, for a in dag, b in f yield a))`),
);
keepsRows(
  "the step's left join does not stand for a join of the base",
  far(`fix(for a in dag, b in roots yield a, (r) ->
    leftJoin(${extend("dag", joins)}, roots, (p, o) -> o.id == 1, (p, o) -> p))`),
);
avoids(
  "the step reads one recursive row",
  `groupBy(fix(dag, (r) -> distinct(for p in r, q in r, s in dag where p.y == s.x && q.x == s.x yield (x = p.x, y = s.y))),
     (p) -> p.x, (p) -> (x = p.x, y = min(p.y)))`,
  /keeps only the least/,
);
keepsRows(
  "no left join of the step looks at the recursive row",
  far(`fix(dag, (r) -> leftJoin(${extend("dag", joins)}, roots, (p, o) -> o.id == p.x, (p, o) -> p))`),
);
keepsRows("the base has as many arms as the step", far(walk("unionAll(dag, f)", "dag")));
keepsRows("each arm of the step has an arm of the base", both(extend("dag", joins), extend("e", joins)));
keepsRows("each arm of the base serves once", both(extend("dag", joins), extend("dag", `s.x == p.y`)));
keepsRows(
  "the second arm has the first one's conditions",
  both(extend("dag", `${joins} && p.y != 4`), extend("f", joins)),
);
keepsRows(
  "the first arm has the second one's conditions",
  both(extend("dag", joins), extend("f", `${joins} && p.y != 4`)),
);
keepsRows(
  "the arms join no further table",
  far(`fix(unionAll(dag, signed.map((s) -> (x = s.x, y = s.y))), (r) ->
    unionAll(follow(r, dag), for p in r, s in signed, o in roots where p.y == s.x yield (x = p.x, y = s.y)))`),
);
keepsRows(
  "the arms combine their columns alike",
  far(`fix(unionAll(signed, w.filter((s) -> s.y > 4)), (r) -> union(
    for p in r, s in w where s.y > 4 && p.y == s.x yield (x = p.x, y = s.y, cost = p.cost),
    for p in r, s in signed where p.y == s.x yield (x = p.x, y = s.y, cost = p.cost + s.cost)))`),
);
keepsRows(
  "the flipped join cannot fail on a row that the base excludes",
  far(`fix(${toRoots}, (r) -> distinct(
    for p in r, q in ${toRoots} where p.y == q.x && p.y * ${huge} > 0 yield (x = p.x, y = q.y)))`),
);
const nine = Array.from(
  { length: 9 },
  (_, index) => `w.filter((s) -> s.cost == ${index}).map((s) -> (x = s.x, y = s.y))`,
);
avoids(
  "the step has at most eight arms",
  far(`fix(unionAll(${nine.join(", ")}), (r) -> union(${nine.map((edges) => `follow(r, ${edges})`).join(", ")}))`),
  flips,
);
prefers(
  "a constant in a condition is not taken for the edge's column",
  far(`fix(dag.map((s) -> (x = s.x, y = s.y, kind = 1)), (r) ->
    distinct(for p in r, s in dag where p.y == s.x && p.y != 1 yield (x = p.x, y = s.y, kind = p.kind)))`),
  /step: .*!= 1/,
);
