import { huge, rooted, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers } = useConditions();

const codes = /string-codes/;
const coding = { codesStrings: true };
const pairs = ({ base = "words", condition = "p.x == q.x", row = "(x = p.y, y = q.y)", tables = "" }) =>
  `fix(${base}, (r) -> distinct(for p in r, q in r${tables} where ${condition} yield ${row}))`;
const gaps = 'words.map((s) -> (x = s.x, y = if s.y == "c" then null else s.y))';

keepsRows("the column holds strings", pairs({ base: "f" }));
keepsRows(
  "it holds no null",
  pairs({ base: gaps, tables: ", s in words", condition: "p.x == s.x && q.x == s.y", row: "(x = p.x, y = s.y)" }),
);
avoids(
  "the base's string cannot fail on a row that the base excludes",
  pairs({ base: rooted(`(x = toString(o.id * ${huge}), y = toString(s.y))`) }),
  /where .*toString\(o.id \* \d+\) ==/,
  coding,
);
avoids(
  "the base's string holds no subquery",
  pairs({ base: 'words.map((s) -> (x = if s.x in words.map((t) -> t.y) then s.x else "z", y = s.y))' }),
  codes,
  coding,
);
keepsRows("the steps only test strings for equality", pairs({ condition: "p.x == q.x && lower(p.y) != q.y" }));
keepsRows(
  "the steps do not order them against a table's",
  pairs({ tables: ", s in words", condition: "p.x == q.x && startsWith(p.y, s.x)" }),
);
keepsRows("both sides of an equality are columns", pairs({ condition: 'p.x == q.x && p.y == "c"' }));
keepsRows(
  "both sides of an equality have codes",
  pairs({ condition: "p.x == q.y && length(p.x) == 1", row: "(x = p.x, y = q.y)" }),
);
keepsRows("the steps only copy strings", pairs({ row: "(x = p.x, y = upper(q.y))" }));
keepsRows("a copied string has a code", pairs({ condition: "length(p.x) == 1", row: "(x = q.x, y = p.x)" }));
keepsRows(
  "a string that is copied into text needs its text",
  pairs({ condition: 'p.x != "b"', row: "(x = q.y, y = p.y)" }),
);
keepsRows(
  "a string in the `on` of a left join needs its text",
  `fix(words, (r) -> distinct(
     leftJoin(for p in r, q in r where p.x == q.x yield (x = p.y, y = q.y), words, (p, s) -> s.x == p.x, (p, s) -> (x = p.x, y = p.y, found = s.x))
       .filter((p) -> !isNull(p.found)).map((p) -> (x = p.x, y = p.y))))`,
);
keepsRows(
  "a table's string is not null",
  `let partial = distinct(${gaps})
   fix(words, (r) -> union(
     for p in r, q in r, s in partial where p.x == q.x && p.y == s.y yield (x = p.y, y = q.y),
     for p in r, s in partial where p.y == s.x yield (x = s.x, y = p.x)))`,
);
avoids(
  "the column is not the one whose least value is kept",
  `groupBy(fix(words, (r) -> distinct(for p in r, q in r, s in words where p.x == s.x && q.x == s.y yield (x = q.x, y = p.y))),
     (p) -> p.x, (p) -> (x = p.x, y = min(p.y)))`,
  /base: .* in r_codes.* in r_codes/,
  coding,
);
keepsRows("a column that a reader mentions is looked up", `${pairs({})}.filter((p) -> p.y > "a").map((p) -> p.x)`);
avoids("the engine gains from codes", pairs({}), codes);
avoids("the engine gains from codes in a linear recursion", "closure(words)", codes, coding);
avoids("some column can have codes", pairs({ base: "f" }), codes, coding);
avoids("the base does not start from few rows", pairs({ base: 'words.filter((s) -> s.x == "b")' }), codes, coding);

const closures = { codesClosures: true };
prefers("a closure of all links has codes", "closure(words)", codes, closures);
prefers(
  "only the links that pass the step's filter get codes",
  'closure(words.filter((s) -> s.y < "e" && s.x != "D"))',
  /words_kept_coded/,
  closures,
);
keepsRows("a base without the step's filter keeps its rows", walk("words", 'words.filter((s) -> s.y < "d")'));
keepsRows(
  "two arms keep their own filters",
  `fix(words, (r) -> union(follow(r, words.filter((s) -> s.y < "c")), follow(r, words.filter((s) -> s.y < "e" && s.x > "b"))))`,
);
keepsRows("a base that tests the links' text keeps its test", walk('words.filter((s) -> s.x != "b")', "words"));
avoids("a linear recursion starts from all links", walk('words.filter((s) -> s.x < "b")', "words"), codes, closures);
avoids("a reader does not ask for a few starts", 'closure(words).filter((p) -> p.x == "b")', codes, closures);
avoids(
  "a linear recursion carries a column, and so multiplies its rows",
  "fix(words.map((s) -> (y = s.y)), (r) -> distinct(for p in r, s in words where p.y == s.x yield (y = s.y)))",
  codes,
  closures,
);
