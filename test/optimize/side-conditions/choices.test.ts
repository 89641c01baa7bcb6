// Selection and bounds through `in` and `||`.
import { useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers, declines } = useConditions();

const lists = { elementTypes: ["Int", "String"] } as const;
const bag = "fix(f, (r) -> follow(r, dag))";
const where = (relation: string, condition: string) => `${relation}.filter((p) -> ${condition})`;
const orRow = (rows: string) => `unionAll(${rows}, values((x = 0, y = 0)))`;

prefers("a list on the near end moves into the base", where("closure(e)", "p.x in [6, 1, 6]"), /into the base/);
prefers("a list on the far end turns a closure", where("closure(e)", "p.y in some"), /other end/, lists);
prefers("a param's list seeds a walk backwards", where(walk("f"), "p.y in some"), /backwards/, lists);
prefers("`values` seed it too", where(walk("f"), "p.y in values((n = 5), (n = 1), (n = 5))"), /backwards/);
prefers("a repeated or null element repeats no row of a bag", where(bag, "p.y in [5, 4, null, 5]"), /magic/);
prefers(
  "nor does one of a param",
  where("fix(dag, (r) -> follow(r, f.filter((s) -> s.x != s.y && s.y != 7)))", "p.y in some"),
  /magic/,
  lists,
);
prefers("an empty list selects no row", orRow(where(bag, "p.y in none")), /magic/, lists);
prefers("a null end is in no list", where(walk("holes", "holes"), "p.y in some"), /selection/, lists);
prefers("strings are compared exactly", where("closure(words)", "p.y in names"), /other end/, lists);
keepsRows("a negated list names no seeds", where(bag, "p.y not in [5, 4]"));
keepsRows("a list of the row's own columns names none", where(bag, "p.y in [p.x + 2, 5]"));
keepsRows("a null that counts as true is kept", where("closure(holes)", "coalesce(p.y == 3, true)"));
prefers(
  "a dropped column leaves the list a way in",
  `distinct(${where("closure(e)", "p.y in [3, 7]")}.map((p) -> (y = p.y)))`,
  /drops `x`[^]*wanted `y`/,
);
prefers("so it does for a range", `distinct(${where("closure(e)", "p.y < 3")}.map((p) -> (y = p.y)))`, /wanted `y`/);

const depths = (guard: string, start = 0, by = 1) => `fix(values((y = 1, depth = ${start})), (r) ->
  distinct(for p in r, s in e where p.y == s.x${guard} yield (y = s.y, depth = p.depth + ${by})))`;

for (const [list, condition] of [
  ["a literal list", "p.depth in [4, null, 1]"],
  ["a param's list", "p.depth in some && p.depth < 9"],
  ["`values`", "p.depth in values((n = 2), (n = 5))"],
  ["a list, or an empty one", "p.depth in none || p.depth in [three]"],
] as const) {
  keepsRows(`${list} bounds a depth`, where(depths(""), condition), where(depths(" && p.depth < 12"), condition));
}
declines(
  "each side of an `||` is a bound",
  where(depths(" && p.depth < 6"), "p.depth in [1] || p.y == 3"),
  /no bounds, since one side/,
);
prefers(
  "a list's greatest element bounds a rising depth",
  where(depths(" && p.depth < 8"), "p.depth in some"),
  /<= max/,
  lists,
);
prefers("its least bounds a falling one", where(depths(" && p.depth > -3", 7, -1), "p.depth in some"), />= min/, lists);

/** Walks with their lengths, which are infinitely many unless `guard` stops them. */
const lengths = (guard: string) => `let c = fix(e.map((s) -> (x = s.x, y = s.y, n = 1)), (r) ->
  distinct(for p in r, s in e where p.y == s.x${guard} yield (x = p.x, y = s.y, n = p.n + 1)))\n`;
const ends = (condition: string, reader: string) =>
  keepsRows(condition, lengths("") + reader, lengths(" && p.n < 8") + reader);
const readers = (count: number, reader: (place: number) => string) =>
  `unionAll(${Array.from({ length: count }, (_, place) => reader(place)).join(", ")})`;

ends(
  "the choices of a view's readers do not crowd out their bounds",
  `let d = distinct(c)\n${readers(9, (place) => where("d", `p.n < 3 && p.y != ${place} && (p.x in roots || p.y in roots)`))}`,
);
ends(
  "nor do many readers lose theirs to a copy for each end",
  readers(17, (place) => where("c", `p.n < 3 && (p.x == ${place} || p.y == ${place})`)),
);
ends(
  "a search for keys does not read links without the bound that ends them",
  where(walk("f", where("c", "p.n * 2 < 5")), "p.y in [5, 4]"),
);

const lastNodes = (edges: string, condition: string) =>
  `distinct(${where(`closure(${edges})`, condition)}.map((p) -> (y = p.y)))`;

keepsRows("a filter that keeps a null gives no seeds", lastNodes("holes", "isNull(p.y) || p.y < 2"));
avoids("nor does a join without `==`", lastNodes("e", "exists(roots.filter((o) -> p.y < o.id))"), /magic/);
prefers(
  "the seeds include the values that only the base gives",
  `fix(unionAll(e.map((s) -> (id = s.y)), roots), (r) -> distinct(for p in r, s in e where p.id == s.x yield (id = s.y)))
     .filter((p) -> p.id > 6)`,
  /magic/,
);
avoids(
  "a filter gives no seeds where the base is not the links",
  where(
    "fix(f.map((s) -> (y = s.y)), (r) -> distinct(for p in r, s in e where p.y == s.x yield (y = s.y)))",
    "p.y < 3",
  ),
  /magic/,
);

// Their only cycle that leads to 5 is between 6 and 7.
const links = "e.filter((s) -> s.x != 3 || s.y != 1)";

for (const [name, base, condition] of [
  ["a list", links, "p.y in [5, 4]"],
  ["a list, from other starts", "unionAll(dag, values((x = 9, y = 6)))", "p.y in [5, 4]"],
  ["a choice of ends", links, "(p.x == 3 || p.y == 5)"],
] as const) {
  const routes = (starts: string) => where(`fix(${starts}, (r) -> follow(r, ${links}))`, `p.x < 5 && ${condition}`);
  keepsRows(`the near end still keeps a bag off a cycle beside ${name}`, routes(base), routes(where(base, "p.x < 5")));
}
