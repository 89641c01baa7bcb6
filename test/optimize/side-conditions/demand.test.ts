// What the readers ask for, on which selection and bounds both rest.
import { describe } from "vitest";
import { huge, rooted, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const selects = /selection/;
const list = (count: number, item: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => item(index)).join(", ");

describe("through a view", () => {
  keepsRows("a limit lets no condition pass", "closure(e).sort((p) -> (p.y, p.x)).limit(9).filter((p) -> p.x == 2)");
  keepsRows(
    "a group lets only conditions on its keys pass",
    "groupBy(closure(e), (p) -> p.y, (p) -> (y = p.y, x = sum(p.x))).filter((g) -> g.x == 6)",
  );
  keepsRows(
    "a limit for each outer row lets only conditions on that row pass",
    `for o in f, p in closure(e).filter((p) -> p.y == o.y).sort((p) -> p.x).limit(2) where p.x == 3 || p.x == 2 yield p`,
  );
  avoids(
    "a column that holds a subquery lets no condition pass",
    "distinct(closure(e).map((p) -> (y = p.y, rooted = p.x in roots))).filter((v) -> v.rooted)",
    selects,
  );
  const joined = "(for o in roots, p in closure(e) where p.x == o.id yield p)";
  avoids(
    "the readers of a limit are not told apart",
    `let v = ${joined}.sort((p) -> (p.x, p.y)).limit(4)
unionAll(v.filter((p) -> p.y == 1), v.filter((p) -> p.y == 2))`,
    /_wanted/,
  );
  avoids(
    "nor are those of a view that one of them reads in full",
    `let v = distinct${joined}\nunionAll(v.filter((p) -> p.y == 1), v)`,
    /_wanted/,
  );
  keepsRows(
    "every reader of the view counts",
    "let v = distinct(closure(e).map((p) -> (a = p.y, b = p.x)))\nunionAll(v.filter((p) -> p.b == 6), v)",
  );
  keepsRows(
    "a condition passes only if all of its columns do",
    "groupBy(closure(e), (p) -> p.x, (p) -> (x = p.x, n = count(p))).filter((g) -> g.x > 2 && g.x < g.n)",
  );
  keepsRows(
    "a recursion lets no condition pass",
    "fix(closure(dag), (r) -> distinct(r.map((p) -> (x = p.y, y = p.x)))).filter((p) -> p.x > 4)",
  );
  avoids(
    "a view with very many readers lets no condition pass",
    `let v = distinct(closure(e).map((p) -> (a = p.y, b = p.x)))
     unionAll(${list(17, (index) => `v.filter((p) -> p.b == ${index})`)})`,
    selects,
  );
});

describe("in a join", () => {
  keepsRows(
    "a condition on the padded side of a left join stays outside",
    "leftJoin(roots, closure(e), (o, p) -> p.y + 0 == o.id, (o, p) -> p).filter((p) -> isNull(p.x))",
  );
  keepsRows(
    "a left-joined table restricts nothing",
    "leftJoin(closure(e), roots, (p, o) -> p.x == o.id, (p, o) -> (x = p.x, id = o.id)).filter((p) -> coalesce(p.id, 2) == p.x)",
  );
  keepsRows(
    "a view that is computed from the recursion restricts nothing",
    `let c = closure(e)
     for p in c, v in distinct(c.filter((q) -> q.x == 6).map((q) -> (y = q.y))) where p.x == v.y && p.x > 1 yield p`,
  );
  keepsRows(
    "another row of the recursion restricts nothing",
    "let c = closure(e)\nfor a in c, b in c where a.x == 1 && b.x > 2 && b.x == a.y yield b",
  );
  keepsRows(
    "a subquery over the recursion restricts nothing",
    `let c = closure(e)
     leftJoin(roots, c, (o, p) -> p.x == 1 && (p.x > 5 || exists(c.filter((q) -> q.x == 2 && q.y >= p.x))), (o, p) -> p)`,
  );
  avoids(
    "a subquery over the recursion does not restrict itself",
    "f.filter((s) -> exists(for p in closure(e), o in roots where p.x == s.x && o.id == s.x yield p))",
    /base: .* in roots.* in roots/,
  );
  keepsRows(
    "only `==` rules out nulls",
    "let c = closure(holes)\nfor h in holes.filter((h) -> h.y == 3), p in c.filter((p) -> exists(intersect(values((v = p.x)), values((v = h.x))))) yield p",
  );
  avoids(
    "a table that no condition links to the recursion stays outside",
    "for p in closure(e), o in roots where p.x == 1 && o.id > 1 yield p",
    /base: .*roots/,
  );
  avoids(
    "the ninth table stays outside",
    `for ${list(8, (index) => `a${index} in f.filter((s) -> s.x == 1)`)}, o in roots, p in closure(e) where p.x == o.id yield p`,
    selects,
  );
  avoids(
    "a very large condition stays outside",
    `closure(e).filter((p) -> contains([${list(450, String)}], p.x))`,
    selects,
  );
});

describe("a condition that can fail", () => {
  const at99 = (value: string, otherwise: string) => `(if p.x == 99 then ${value} else ${otherwise})`;
  const least = at99("-9223372036854775808", "1");
  const others = (aggregate: string) => `agg(f.filter((s) -> s.x < p.x && p.x > 50), (s) -> ${aggregate})`;
  for (const [name, condition] of Object.entries({
    "a sum": "p.x + 9223372036854775800 > 0",
    "a difference": "-9223372036854775800 - p.x < 0",
    "a product": `p.x * ${huge} > 0`,
    "a quotient": `${least} / minus < 0`,
    "a negation": `-${least} < 0`,
    "`abs`": `abs(${least}) > 0`,
    "`toInt`": `toInt(${at99("1e300", "1.0")}) > 0`,
    "`addDays`": 'addDays(date("9999-12-01"), p.x) > date("2000-01-01")',
    "the aggregate `sum`": `${others("sum(greatest(s.x, largest))")} == 0`,
    "the aggregate `avg`": `isNull(${others("avg(greatest(toFloat(s.x), 1e308))")})`,
  })) {
    avoids(`stays outside: ${name}`, `${walk(rooted("(x = o.id, y = s.y)"))}.filter((p) -> ${condition})`, selects);
  }

  prefers("is not one with arithmetic on params alone", "closure(e).filter((p) -> p.x == one + 1)", selects);
});

describe("with several readers", () => {
  const flagged = `let c = fix(dag.map((s) -> (x = s.x, y = s.y, open = true)), (r) ->
    distinct(for p in r, s in dag where p.y == s.x yield (x = p.x, y = s.y, open = p.open)))\n`;
  keepsRows(
    "one whose condition always holds in the base wants every row",
    `${flagged}unionAll(c.filter((p) -> p.open), c.filter((p) -> p.x == 1))`,
  );
  keepsRows(
    "another recursion is one of them",
    `let c = closure(e)\nunionAll(c.filter((p) -> p.x == 1), ${walk("c", "f")})`,
  );
  keepsRows(
    "a row is kept if any of them wants it",
    "let c = closure(e)\nunionAll(c.filter((p) -> p.x < 2), c.filter((p) -> p.x > 5 && p.x < 8))",
  );
});
