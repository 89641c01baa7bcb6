import { huge, rooted, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const divided = /partition/;
const dividing = { partitionsClosures: true };

prefers("a closure of all links is divided by its start", "closure(e)", /divided by `x`/, dividing);
prefers(
  "one that grows at the front is divided by its end",
  "fix(e, (r) -> distinct(follow(e, r)))",
  /divided by `y`/,
  dividing,
);
prefers("the step has the base's filter too", "closure(e.filter((l) -> l.y < 7))", divided, dividing);
prefers(
  "the base has every node of the links",
  walk("union(e.map((l) -> (x = l.x, y = l.x)), e.map((l) -> (x = l.y, y = l.y)))"),
  divided,
  dividing,
);
prefers("strings are divided by their codes", 'closure(words.filter((l) -> l.y != "e"))', divided, {
  ...dividing,
  codesClosures: true,
});
prefers(
  "negative values have a part",
  "fix(signed.map((l) -> (x = l.cost, y = l.y)), (r) -> distinct(follow(r, signed)))",
  divided,
  dividing,
);
keepsRows("both parts reach a later step", walk("f", "closure(e)"));
avoids("the engine gains from it", "closure(e)", divided);
avoids(
  "every step hands the column on",
  "fix(e, (r) -> union(follow(r, e), follow(e, r.map((p) -> (x = p.y, y = p.x)))))",
  divided,
  dividing,
);
avoids(
  "the recursion is linear",
  "fix(e, (r) -> distinct(for p in r, q in r, l in e where p.y == l.x && q.y == l.y yield (x = p.x, y = q.x)))",
  divided,
  dividing,
);
avoids("the relation is a set", "fix(dag, (r) -> follow(r, dag))", divided, dividing);
avoids("the column is never null", "closure(holes)", divided, dividing);
avoids("the column is an Int", "closure(words)", divided, dividing);
avoids(
  "the value cannot fail on a row that the links exclude",
  `closure(distinct(${rooted(`(x = o.id * ${huge}, y = s.y)`)}))`,
  divided,
  dividing,
);
avoids(
  "the step makes no values",
  `fix(dag.map((l) -> (x = l.x, y = l.y, n = 1)), (r) ->
     distinct(for p in r, l in dag where p.y == l.x yield (x = p.x, y = l.y, n = p.n + 1)))`,
  divided,
  dividing,
);
avoids("the base is not narrowed by a filter", walk("e.filter((l) -> l.x < 3)"), divided, dividing);
avoids("the base is not narrowed by a join", walk(rooted("s")), divided, dividing);
avoids("the base is no other table", walk("f"), divided, dividing);
