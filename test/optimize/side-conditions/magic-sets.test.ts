import { huge, rooted, useConditions } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const magic = /magic sets/;
const bag = (base = "f") => `fix(${base}, (r) -> follow(r, dag))`;
const generation = (middle: string, condition = "true") => `fix(f, (r) -> distinct(
  for u in e, m in ${middle}, d in e where u.y == m.x && d.y == m.y && ${condition} yield (x = u.x, y = d.x)))`;
const nonLinear = generation("follow(r, r)");

keepsRows("a key cannot fail", `${bag(rooted(`(x = s.y, y = o.id * ${huge})`))}.filter((p) -> p.y == ${huge})`);
avoids(
  "a key holds no subquery",
  `${bag("f.map((s) -> (x = s.x, y = if s.y in roots then 1 else s.y))")}.filter((p) -> p.y == 5)`,
  magic,
);
avoids(
  "a recursive row gets no key that can fail",
  `fix(f.map((s) -> (x = s.x, y = s.y + 1)), (r) -> distinct(
     for p in r, s in e where p.y == s.x yield (x = s.y, y = p.x))).filter((p) -> p.x == 4)`,
  magic,
);
keepsRows(
  "every recursive row gets a key",
  "fix(f, (r) -> union(r.map((p) -> (x = p.y, y = p.x)), for p in r, s in e where p.y < s.x yield (x = s.x, y = p.x))).filter((p) -> p.x == 4)",
);
keepsRows(
  "a key comes from a row that is already reached",
  "fix(f, (r) -> distinct(for p in r, s in e, t in dag where p.y == t.x && t.y == s.x yield (x = s.y, y = p.x))).filter((p) -> p.x == 5)",
);
keepsRows(
  "a left join passes no key on",
  `fix(f, (r) -> distinct(leftJoin(r, e, (p, s) -> s.x == p.x, (p, s) -> (x = s.y, y = p.y, via = s.x))
     .filter((p) -> p.via == p.y).map((p) -> (x = p.x, y = p.y)))).filter((p) -> p.x == 5)`,
);
avoids(
  "the rules for the keys have no condition that can fail",
  `${generation("r", "u.y * 2 > 2")}.filter((p) -> p.x == 1)`,
  /r_wanted\(.*\n.*\n.*\* 2/,
);
keepsRows(
  "they have only the conditions on rows that are reached",
  `${generation("r", "d.x > 1")}.filter((p) -> p.x == 1)`,
);
prefers(
  "a key is not null",
  `fix(f, (r) -> distinct(
  for u in holes, m in r, d in e where u.y == m.x && d.y == m.y yield (x = u.x, y = d.x))).filter((p) -> p.x == 2)`,
  /isNull/,
);
keepsRows("the keys are a set", `${bag()}.filter((p) -> p.y == 5)`);
keepsRows(
  "a copy serves only if it needs no other keys",
  "fix(f, (r) -> distinct(for p in r, s in e where s.x == p.x yield (x = p.y, y = s.y))).filter((p) -> p.x == 3)",
);
keepsRows("a rule for the keys is left out only if it copies them", `${generation("r")}.filter((p) -> p.x == 1)`);
keepsRows(
  "and only if it copies them to the same relation",
  `fix((f, dag), (a, b) -> (distinct(for p in b, s in e where p.x == s.y yield (x = s.x, y = p.y)), distinct(follow(a, e))))._1
     .filter((p) -> p.y == 5)`,
);
avoids("the engine has recursion over sets", `${bag()}.filter((p) -> p.y == 5)`, magic, { setRecursion: false });
avoids("the engine can run a non-linear result", `${nonLinear}.filter((p) -> p.x == 2)`, magic, {
  generalRecursion: false,
});
avoids(
  "the engine can run a second copy",
  "fix(f, (r) -> distinct(for p in r, s in e where s.x == p.x yield (x = p.y, y = s.y))).filter((p) -> p.x == 3)",
  magic,
  { generalRecursion: false },
);
avoids(
  "a non-linear recursion needs more than a join",
  `for p in ${nonLinear}, s in w where p.x == s.cost yield p`,
  magic,
);
prefers("a linear one does not", `for p in ${generation("r")}, s in w where p.x == s.cost yield p`, magic);
avoids(
  "a relation of one column needs more than a join",
  "for p in fix(roots, (r) -> distinct(for p in r, s in e where p.id == s.x yield (id = s.y))), s in w where p.id == s.cost yield p",
  magic,
);
