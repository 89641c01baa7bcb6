import { useConditions } from "./support.js";

const { keepsRows, avoids } = useConditions();

const paths = "fix(dag, (r) -> follow(r, dag))";
const each = (inner: string) =>
  `for o in roots, p in ${paths}.filter((p) -> p.x == o.id).sort((p) -> p.y)${inner} yield p`;

keepsRows("the result counts duplicates", paths);
keepsRows("every reader ignores duplicates", `let b = ${paths}\nunionAll(distinct(b), b)`);
keepsRows("a bag recursion hands duplicates on", `fix(${paths}, (q) -> follow(q, dag))`);
keepsRows("a bag view hands duplicates on", `let v = follow(${paths}, dag)\nunionAll(v, v)`);
for (const aggregate of ["sum(p.y)", "avg(p.y)", "count(p.y)", "count(p)"]) {
  keepsRows(`${aggregate} counts duplicates`, `groupBy(${paths}, (p) -> p.x, (p) -> (x = p.x, n = ${aggregate}))`);
}
keepsRows("an aggregate in a subquery counts duplicates", `roots.map((o) -> size(${paths}.filter((p) -> p.x < o.id)))`);
keepsRows(
  "every aggregate of a group ignores duplicates",
  `groupBy(${paths}, (p) -> p.x, (p) -> (x = p.x, least = min(p.y), n = count(p)))`,
);
keepsRows("a limit takes one row", `${paths}.sort((p) -> (p.x, p.y)).limit(2)`);
keepsRows("a limit skips no row", `${paths}.sort((p) -> (p.x, p.y)).offset(1).limit(1)`);
keepsRows("a limit for each outer row takes one row", each(".limit(2)"));
keepsRows("a limit for each outer row skips no row", each(".offset(1)"));

keepsRows(
  "every bag of the recursion is free of counting",
  `fix((dag, dag, dag), (a, b, c) -> (follow(c, dag), distinct(follow(a, dag)), follow(b, dag)))._3`,
);
avoids("the engine has recursion over sets", `distinct(${paths})`, /bag-to-set/, { setRecursion: false });
avoids("the recursion has a bag", "distinct(closure(e))", /bag-to-set/);
avoids(
  "no reader is a recursion that is not monotone",
  `fix(${paths}, (q) -> distinct(follow(q, e).filter((p) -> size(q) > 5)))`,
  /bag-to-set/,
);
