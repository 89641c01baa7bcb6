// The choice of a way, and the way for carried columns.
import { describe } from "vitest";
import { huge, rooted, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const selects = /selection/;
const paths = "fix(dag, (r) -> follow(r, dag))";
const readers = (count: number, condition: (index: number) => string) =>
  `let c = closure(e)\nunionAll(${Array.from({ length: count }, (_, index) => `c.filter((p) -> ${condition(index)})`).join(", ")})`;

describe("on a carried column", () => {
  avoids("every reader narrows the relation", "let c = closure(e)\nunionAll(c.filter((p) -> p.x == 1), c)", selects);
  avoids(
    "every reader narrows a carried column",
    "let c = closure(e)\nunionAll(c.filter((p) -> p.x > 5), c.filter((p) -> p.y != 5))",
    selects,
  );
  keepsRows("the condition looks at no other column", `${walk("f")}.filter((p) -> p.x > 1 && p.x < p.y)`);
  keepsRows(
    "the base's value cannot fail on a row that a join excludes",
    `${walk(rooted(`(x = o.id * ${huge}, y = s.y)`))}.filter((p) -> p.x > 0)`,
  );
  avoids(
    "nor on a row that a filter excludes",
    `${walk(`roots.filter((o) -> o.id not in values((n = 99), (n = 98))).map((o) -> (x = o.id * ${huge}, y = o.id))`)}.filter((p) -> p.x > 0)`,
    selects,
  );
  avoids(
    "nor on a row that a product with an empty table excludes",
    `${walk("(for o in roots, s in f yield (x = o.id * 2, y = s.y))")}.filter((p) -> p.x > 2)`,
    selects,
  );
  keepsRows(
    "nor in the base of another relation",
    `fix((f, ${rooted(`(x = o.id * ${huge}, y = s.y)`)}), (a, b) -> (distinct(follow(b, e)), distinct(follow(a, e))))._1
       .filter((p) -> p.x > 0)`,
  );
  keepsRows("a bag is not joined with the reader's tables", `for o in roots, p in ${paths} where p.x == o.id yield p`);
  keepsRows(
    "a set is joined with the reader's tables only if it has one reader",
    "let c = closure(e)\nunionAll(for o in roots, p in c where p.x == o.id yield p, c.filter((p) -> p.x == 2))",
  );
  keepsRows(
    "the wanted values serve only if the readers read one relation",
    `let swap = (r) -> distinct(r.map((p) -> (x = p.y, y = p.x)))
     let (a, b) = fix((f, dag), (a, b) -> (swap(b), swap(a)))
     let from = (r) -> for o in roots.limit(4), p in r where p.x == o.id yield p
     unionAll(from(a), from(b))`,
  );
  avoids(
    "a join with the table that the step walks narrows too little",
    "for p in closure(e), s in e where s.y == p.x yield p",
    selects,
  );
  avoids(
    "very many readers must each name their values",
    readers(33, (index) => `p.x > ${index}`),
    selects,
  );
  prefers(
    "very many values are stored",
    readers(33, (index) => `p.x == ${index}`),
    /_wanted/,
  );
  avoids(
    "a few values are not stored",
    readers(2, (index) => `p.x == ${index}`),
    /_wanted/,
  );
  avoids(
    "a reader's table is not stored for a base that starts from few rows",
    `for o in roots, p in fix(f, (r) -> follow(r, dag)) where p.x == o.id yield p`,
    /_wanted/,
  );
});

describe("the wanted values", () => {
  const from = (reader: string) => `let c = ${walk("f")}\n${reader}`;
  keepsRows("hold each alternative", from("c.filter((p) -> p.y == 5 || p.y == 6)"));
  keepsRows(
    "are for columns that every reader names",
    `let c = fix(w, (r) -> distinct(for p in r, s in w where p.y == s.x && p.cost == s.cost yield (x = p.x, y = s.y, cost = s.cost)))
     unionAll(for o in roots, p in c where p.x == o.id && p.cost == o.id yield p, for o in roots, p in c where p.x == o.id yield p)`,
  );
  keepsRows("come from equalities alone", from("c.filter((p) -> p.y > 4 && p.y != 6)"));
  keepsRows(
    "come from no equality that takes nulls as equal",
    `let c = fix(holes.filter((h) -> isNull(h.x)), (r) -> follow(r, dag))
     for h in holes.limit(8), p in c.filter((p) -> exists(intersect(values((v = p.x)), values((v = h.x))))) yield p`,
  );
  keepsRows("do not come from the row itself", from("c.filter((p) -> p.y == 4 && p.y == p.y)"));
  prefers("are not null", from("for h in holes.limit(8), p in c where p.y == h.y yield p"), /isNull/);
  keepsRows("are each stored once", `for o in roots.limit(4), p in ${paths} where p.x == o.id yield p`);
});

describe("the choice of a way", () => {
  const searches = /magic sets|walks backwards/;
  avoids("the far end narrows more than the near one", "closure(e).filter((p) -> p.x == 1 && p.y == 5)", /other end/);
  avoids("the same, for a search", `${walk("f")}.filter((p) -> p.x == 1 && p.y == 5)`, searches);
  avoids(
    "a closure is flipped only for the columns that it then carries",
    `fix(signed, (r) -> distinct(for p in r, s in signed where p.y == s.x yield (x = p.x, y = s.y, cost = p.cost + s.cost)))
       .filter((p) -> p.x > 1 && p.y > 1 && p.cost == 2)`,
    /other end/,
  );
  for (const [name, base] of Object.entries({
    "a given value": "f.filter((s) -> s.x == 1)",
    "a literal row": "values((x = 1, y = 3))",
    "a limit": "f.limit(6)",
    "an aggregate": "agg(f, (s) -> (x = count(s), y = countDistinct(s.y)))",
    "a test against few rows": "f.filter((s) -> s.x in roots.filter((o) -> o.id == 1))",
  })) {
    avoids(`a base that starts from ${name} needs no search`, `${walk(base)}.filter((p) -> p.y == 5)`, searches);
  }
  prefers(
    "a value that the step repeats is no start",
    `${walk("w.filter((s) -> s.cost == 2).map((s) -> (x = s.y, y = s.x))", "w.filter((s) -> s.cost == 1)")}.filter((p) -> p.y == 2)`,
    searches,
  );
  prefers(
    "every base must start from few rows",
    `${walk("unionAll(f, values((x = 1, y = 1)))")}.filter((p) -> p.y == 5)`,
    searches,
  );
  avoids(
    "a choice names its values only if each side does",
    `${walk("f")}.filter((p) -> p.y == 5 || p.y > 6)`,
    searches,
  );
  prefers(
    "nor does such a choice outweigh a range",
    "closure(e).filter((p) -> p.x > 1 && (p.y == 5 || p.y > 6))",
    /^moves the condition on `x`/m,
  );
  prefers(
    "a Bool names no few values",
    `fix(f.map((s) -> (x = s.x, y = s.y, open = s.x > 1)), (r) ->
       distinct(for p in r, s in e where p.y == s.x yield (x = p.x, y = s.y, open = p.open))).filter((p) -> p.open == true && p.y == 5)`,
    searches,
  );
  avoids("`!=` narrows too little", "closure(e).filter((p) -> p.y != 5)", selects);
  avoids("`not in` narrows too little", "closure(e).filter((p) -> p.y not in roots)", selects);
});
