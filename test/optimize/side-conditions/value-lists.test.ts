import { huge, useConditions } from "./support.js";

const { avoids, prefers } = useConditions();

const lists = { elementTypes: ["Int", "String"] } as const;
const joins = /value-lists/;
/** A bag, so that a start which is repeated or lost shows in the rows. */
const from = (condition: string, table = "dag") =>
  `fix(unionAll(${table}.filter((s) -> ${condition}), values((x = 0, y = 7))), (r) -> follow(r, dag))`;
const fromWords = (condition: string) =>
  `fix(words.filter((s) -> ${condition}), (r) -> follow(r, words.filter((s) -> s.x < s.y)))`;

prefers("a literal's value counts once", from("s.x in [1, one, 6, 1]"), joins);
prefers("a param's element counts once", from("s.x in some"), joins, lists);
prefers("a null is no value", from("s.x in [2, absent, null]", "holes"), joins);
prefers("nor is a null element", from("s.x in some", "holes"), joins, lists);
prefers("an empty list keeps no row", from("s.x in none"), joins, lists);
prefers("strings are compared exactly", fromWords("s.x in names"), joins, lists);
prefers("an `||` of strings is a list", fromWords('s.x == "a" || "D" == s.x || s.x == "a"'), joins);
prefers(
  "arithmetic sees no row outside the list",
  `fix(for o in roots where o.id in [1, 6] && o.id * ${huge} > 0 yield (x = o.id, y = o.id), (r) -> follow(r, dag))`,
  joins,
);
avoids("an `||` of Ints needs no join", from("s.x == 1 || s.x == 6"), joins);
avoids("the sides test one column", fromWords('s.x == "a" || s.y == "d"'), joins);
avoids("the values are given", from("s.x in [1, s.y - 2]"), joins, lists);
avoids("the values have the column's type", from("s.x in [1.0, 2.5]"), joins, lists);
avoids("the test is not negated", from("s.x not in [1, 6]"), joins);
avoids("the target can take a param's list apart", from("s.x in some"), joins);
avoids("no constant leads to the rows already", from("s.x in [1, 6] && s.y == 2"), joins);
avoids("nor does a derived relation", "for p in closure(e), s in f where s.x == p.y && s.y in [3, 6] yield p", joins);
avoids(
  "the table is not left-joined",
  "leftJoin(closure(f), dag, (p, s) -> s.x < p.y, (p, s) -> (x = p.x, y = s.y)).filter((p) -> p.y in [2, 8])",
  joins,
);

const picked = (rows: string, condition = "p.y == v.n", row = "p") =>
  `for v in values(${rows}), p in closure(e) where ${condition} yield ${row}`;
const merged = /for p in \w+ where \(p.y == 5\) \|\| \(/;

prefers("a join with `values` reads a recursion once", picked("(n = 5), (n = 3)"), merged);
avoids("a value that is there twice gives its rows twice", picked("(n = 5), (n = 3), (n = 5)"), merged);
avoids("so may a param's", picked("(n = 5), (n = 3), (n = three)"), merged);
avoids("the rows hold nothing of the values", picked("(n = 5), (n = 3)", undefined, "(x = p.x, n = v.n)"), merged);
avoids("one condition tests them", picked("(n = 5), (n = 3)", "p.y == v.n && p.x < v.n"), merged);
avoids(
  "on one column",
  "let c = closure(e.filter((s) -> s.y > 1)).sort((p) -> p.x).limit(99)\nunionAll(c.filter((p) -> p.y == 5), c.filter((p) -> p.x == 1))",
  merged,
);
