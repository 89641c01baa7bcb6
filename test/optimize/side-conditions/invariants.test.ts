import { useConditions } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const hoists = /invariants/;
const twoSteps = (condition: string, base = "dag", row = "(x = p.x, y = t.y)") =>
  `fix(${base}, (r) -> distinct(for p in r, s in dag, t in dag where p.y == s.x && ${condition} yield ${row}))`;
const joined = "s.y == t.x";

keepsRows("the stored join keeps its duplicates", "fix(unionAll(dag, f), (r) -> follow(follow(r, dag), dag))");
keepsRows("its conditions mention no recursive row", twoSteps(`${joined} && t.y == greatest(p.x, t.y) && p.x != t.x`));
prefers("it has no recursive row", twoSteps(joined), /r_links.*\n *for s in dag, t in dag where/);
keepsRows(
  "it has no left join",
  `fix(dag, (r) -> distinct(
     leftJoin(for p in r, s in dag where p.y == s.x yield (x = p.x, y = s.y), dag, (p, t) -> t.y > p.x, (p, t) -> (x = p.y, from = t.x, y = t.y))
       .filter((p) -> p.x == p.from).map((p) -> (x = p.x, y = p.y))))`,
);
avoids("it cannot fail on rows that no step reaches", twoSteps(`${joined} && t.y == s.y + 1`), /r_links\(.*\n.*\+ 1/);
avoids("it has two tables", "closure(e)", hoists);
avoids("its tables are joined by an equality", twoSteps("s.y < t.x"), hoists);
avoids("the rest of the rule enters it at one table", twoSteps(`s.y == t.y && p.x == t.x`), hoists);
avoids("the base reads its tables", twoSteps(joined, "f"), hoists);
avoids("the base does not filter them", twoSteps(joined, "dag.filter((s) -> s.x < 3)"), hoists);
avoids("the base joins them with no other table", twoSteps(joined, "follow(dag, f)"), hoists);
avoids("the base reads each of them", "fix(dag, (r) -> distinct(follow(follow(r, dag), f)))", hoists);
prefers("or magic sets have walked them", "fix(f, (r) -> follow(r, dag)).filter((p) -> p.y == 5)", hoists);
avoids(
  "which another `fix` has not done",
  "fix(f.filter((s) -> s.x == 1), (r) -> distinct(follow(follow(r, closure(e)), e)))",
  hoists,
);
avoids(
  "nor have they walked a further table",
  `fix(f, (r) -> for p in r, s in dag, t in w where p.y == s.x && t.x == s.y yield (x = p.x, y = s.y))
     .filter((p) -> p.y == 4)`,
  hoists,
);
