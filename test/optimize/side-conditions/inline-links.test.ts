import { expect, test } from "vitest";
import { optimized } from "../harness.js";
import { huge, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const inlines = /inline-links/;
const start = "values((x = 1, y = 1))";
const bothWays = "let links = union(e, e.map((l) -> (x = l.y, y = l.x)))\n";

prefers("a union of tables is looked up arm by arm", bothWays + walk(start, "links"), inlines);
prefers("the base may read it too", bothWays + walk("links.filter((l) -> l.x == one)", "links"), inlines);
keepsRows(
  "a bag does not get the duplicates of a set",
  `let links = union(dag, dag.filter((l) -> l.x < 3))
   fix(${start}, (r) -> follow(r, links))`,
);
keepsRows(
  "a later bag does not get them either",
  `${bothWays}let r = ${walk(start, "links")}
   let further = unionAll(follow(r, links), r)
   unionAll(further, follow(further, f))`,
);
keepsRows(
  "it is not left-joined",
  `let links = union(dag, f.filter((l) -> l.x > 4))
   fix(${start}, (r) -> distinct(leftJoin(r, links, (p, l) -> p.y == l.x, (p, l) -> (x = p.x, y = coalesce(l.y, 0)))))`,
);
test("no condition can fail on a row that the union excludes", () => {
  const links = "let links = union(for o in roots, s in e where o.id == s.x yield (x = s.y, y = o.id), f)\n";
  const rewrites = (condition: string) => optimized(links + walk(start, `links.filter((l) -> ${condition})`)).rewrites;
  expect(rewrites("l.y > 0")).toContain("inline-links");
  expect(rewrites(`l.y * ${huge} > 0`)).not.toContain("inline-links");
});
avoids("the recursion starts from a few rows", bothWays + walk("links", "links"), inlines);
avoids("nothing else needs all of it", `${bothWays}union(${walk(start, "links")}, links)`, inlines);
avoids(
  "the step stays within six arms",
  `let links = union(e, f, dag, e.map((l) -> (x = l.y, y = l.x)))
   fix(${start}, (r) -> union(follow(r, links), follow(r, links.map((l) -> (x = l.x + 1, y = l.y)))))`,
  inlines,
);
