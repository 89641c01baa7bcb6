import { huge, rooted, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const reverses = /walks backwards/;
const stepping = (step: string, base = "f") => `fix(${base}, (r) -> distinct(${step})).filter((p) -> p.y == 5)`;
const along = (condition: string, row = "(x = p.x, y = s.y)") => `for p in r, s in e where ${condition} yield ${row}`;

keepsRows("the relation is a set", "fix(f, (r) -> follow(r, dag)).filter((p) -> p.y == 5)");
keepsRows(
  "the recursion has one relation",
  "fix((f, dag), (a, b) -> (union(follow(a, e), follow(b, dag)), distinct(follow(a, f))))._1.filter((p) -> p.y == 5)",
);
keepsRows(
  "the step reads one recursive row",
  stepping("for p in r, q in r, s in e where p.y == s.x && q.x == s.x && q.y != 5 yield (x = p.x, y = s.y)"),
);
keepsRows("the other columns are carried", stepping(along("p.y == s.x", "(x = s.x, y = s.y)")));
keepsRows("no condition looks at them", stepping(along("p.y == s.x && p.x != s.y")));
keepsRows("no other column is computed from them", stepping(along("p.y == s.x", "(x = p.x, y = greatest(p.x, s.y))")));
keepsRows("every rule carries them", stepping(`union(follow(r, e), ${along("p.y == s.x", "(x = s.x, y = s.y)")})`));
keepsRows("the step equates the changing column with a table's", stepping(along("p.y < s.x")));
keepsRows("every rule does", stepping(`union(follow(r, dag), ${along("p.y < s.x")})`));
avoids("the equality is with a column", stepping("r.filter((p) -> p.y == 7).map((p) -> (x = p.x, y = 5))"), reverses);
keepsRows(
  "the readers name every changing column",
  `fix(w, (r) -> distinct(for p in r, s in signed where p.y == s.x && p.cost == s.y yield (x = p.x, y = s.y, cost = s.cost)))
     .filter((p) -> p.y == 4)`,
);
avoids(
  "the step has no left join",
  stepping("leftJoin(follow(r, e), roots, (p, o) -> o.id == p.y, (p, o) -> (x = p.x, y = coalesce(o.id, p.y)))"),
  reverses,
);
avoids("the step's conditions cannot fail", stepping(along("p.y == s.x && p.y * 2 > s.y")), reverses);
avoids("the step's values cannot fail", stepping(along("p.y == s.x", "(x = p.x, y = s.y + 1)")), reverses);
keepsRows(
  "the base's values cannot fail",
  `${walk(rooted(`(x = s.y, y = o.id * ${huge})`))}.filter((p) -> p.y == ${huge})`,
);
keepsRows("only `x == x` is dropped from the step", stepping(along("p.y == s.x && s.x == least(s.y, s.x)")));
prefers("a null is no node to walk back to", `${walk("f", "holes")}.filter((p) -> p.y == 3)`, /step: .*isNull/);
keepsRows(
  "`x == x` stays for any other column, since it rules out nulls",
  stepping(
    "for p in r, s in e, h in holes where p.y == s.x && h.x == s.x && isNull(h.y) && h.y == h.y yield (x = p.x, y = s.y)",
    "dag",
  ),
);
const reached = "fix(roots, (r) -> distinct(for p in r, s in e where p.id == s.x yield (id = s.y)))";
prefers("without a carried column, one value is still worth a walk", `${reached}.filter((p) -> p.id == 5)`, reverses);
avoids("but several are not worth a walk each", `${reached}.filter((p) -> p.id in [5, 7])`, reverses);
avoids("the readers name few values", `for o in roots, p in ${walk("f")} where p.y == o.id yield p`, reverses);
