import { huge, useConditions } from "./support.js";

const { keepsRows, avoids, prefers, declines } = useConditions();

interface Paths {
  readonly edges?: string;
  readonly start?: string;
  readonly next?: string;
  readonly where?: string;
  readonly isSet?: boolean;
}

function paths({
  edges = "dag",
  start = "[s.x, s.y]",
  next = "append(p.path, s.y)",
  where = "true",
  isSet,
}: Paths = {}) {
  const step = `for p in r, s in ${edges} where p.y == s.x && ${where} yield (y = s.y, path = ${next})`;
  return `let c = fix(${edges}.map((s) -> (y = s.y, path = ${start})), (r) -> ${isSet ? `distinct(${step})` : step})\n`;
}

const through = (condition: string, options?: Paths) => `${paths(options)}c.filter((p) -> ${condition})`;
const splits = /finds the ways to the wanted element/;
const cyclic = { edges: "e", where: "length(p.path) < 7" };

prefers("the base may hold the element", through("contains(p.path, 2)"), splits);
prefers(
  "a step may prepend its source",
  through("4 in p.path", { start: "[s.x]", next: "prepend(p.path, p.y)" }),
  splits,
);
prefers("a step may add two", through("4 in p.path", { next: "append(append(p.path, s.x), s.y)" }), splits);
prefers("a bag counts a path that passes twice once", through("contains(p.path, three)", cyclic), splits);
prefers("a set holds it once", through("contains(p.path, three)", { ...cyclic, isSet: true }), splits);
prefers("a bag counts a path through two choices once", through("2 in p.path || 4 in p.path"), splits);
prefers("a path may need two elements", through("2 in p.path && 4 in p.path"), splits);
prefers("a guard sees the whole path", through("3 in p.path", { edges: "e", where: "!contains(p.path, s.y)" }), splits);
prefers("a null element hides no other", through("4 in p.path", { ...cyclic, edges: "holes" }), splits);
prefers("a null is in no path", through("absent in p.path || 4 in p.path", { ...cyclic, edges: "holes" }), splits);
prefers("strings are compared exactly", through('"A" in p.path', { ...cyclic, edges: "words" }), splits);
prefers("a join repeats no path", `${paths()}for o in roots, p in c where contains(p.path, o.id) yield p`, splits);
prefers(
  "a path is not taken apart as a param's list is",
  `${paths()}for o in roots, p in c where contains(p.path, o.id) yield p`,
  splits,
  { elementTypes: ["Int"] },
);
avoids(
  "the sought value cannot fail",
  `${paths()}for o in roots, p in c where contains(p.path, o.id + 1) yield p`,
  splits,
);
keepsRows("the test is not negated", through("!contains(p.path, 2)"));
keepsRows("the element is not the row's own", through("contains(p.path, p.y - 1)"));
keepsRows("each side of an `||` asks for an element", through("contains(p.path, 3) || p.y == 8"));
keepsRows(
  "a bound ends both parts",
  through("contains(p.path, 3) && length(p.path) < 6", { edges: "e" }),
  through("contains(p.path, 3) && length(p.path) < 6", cyclic),
);
declines(
  "every reader asks",
  `${paths()}unionAll(c.filter((p) -> 2 in p.path), c)`,
  /another reader needs every `path`/,
);
declines("a step keeps the elements", through("4 in p.path", { next: "[p.y, length(p.path)]" }), /does more to `path`/);
declines(
  "no element can fail",
  through(`4 * ${huge} in p.path`, { start: "[s.y]", next: `append(p.path, s.y * ${huge})` }),
  /could overflow/,
);
declines(
  "the recursion is linear",
  `fix(dag.map((s) -> (x = s.x, y = s.y, path = [s.x])), (r) ->
     for a in r, b in r where a.y == b.x yield (x = a.x, y = b.y, path = append(a.path, b.x))).filter((p) -> 2 in p.path)`,
  /mutual or not linear/,
);
declines(
  "few elements are sought",
  `${paths()}for s in dag, p in c where contains(p.path, s.y) yield p`,
  /may be many/,
);
