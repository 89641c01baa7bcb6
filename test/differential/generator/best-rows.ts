// Trips with a cost and other columns that come along, of which the reader wants only the best. The graphs are small
// enough to be full of ties. Each list starts with what `best` wants, and goes on to near misses.
import type { Choices } from "./choices.js";

/** A column of a trip: its value in a base row at `START`, and after the trip `a` has taken the edge `e`. */
interface Part {
  readonly label: string;
  readonly first: string;
  readonly next: string;
}

/** Sums of these round, and the great one makes unequal sums equal. */
const roundingWeights = ["e.w * 0.1", "(if e.y == 3 then 10000000000000000.0 else e.w * 0.3)"];

function pathOf(choices: Choices): Part {
  const first = choices.pick([
    "[START]",
    "[START]",
    "[START]",
    "[ORIGIN, START]",
    "[ORIGIN, START]",
    "[2]",
    "[START, 2]",
  ]);
  const next = choices.oneOf(
    [8, () => "append(a.path, e.y)"],
    [2, () => choices.pick(["prepend(a.path, e.y)", "append(a.path, a.y)", "append(a.path, e.x)"])],
    [1, () => choices.pick(["append(a.path, 4 - e.y)", "(if e.y == 2 then a.path else append(a.path, e.y))"])],
  );
  return { label: "path", first, next };
}

/** The readers whose rows a trip with a cycle cannot change, where every edge costs something. */
function plainReader(choices: Choices, rows: string, orders: readonly string[], keys: readonly string[]): string {
  const first = (): string => `.sort((p) -> ${choices.pick(orders)}).limit(1)`;
  const sameKey = (other: string): string => keys.map((key) => `${other}.${key} == p.${key}`).join(" && ");
  const lowest = (outputs: string): string =>
    `groupBy(${rows}, (p) -> (${keys.map((key) => `p.${key}`).join(", ")}), (p) -> (${keys.map((key) => `${key} = p.${key}`).join(", ")}, ${outputs}))`;
  const leastCost = lowest("cost = min(p.cost)");
  return choices.oneOf(
    [3, () => `${rows}.filter((p) -> p.y == ${choices.pick(["3", "2", "4", "theNode"])})${first()}`],
    [3, () => `flatMap(distinct(trips.map((p) -> p.y)), (y) -> ${rows}.filter((p) -> p.y == y)${first()})`],
    [2, () => `for m in ${leastCost}, p in ${rows} where ${sameKey("m")} && p.cost == m.cost yield p`],
    [1, () => `${rows}.filter((p) -> p.cost == agg(${rows}.filter((o) -> ${sameKey("o")}), (o) -> min(o.cost)))`],
    [1, () => `${rows}.filter((p) -> isEmpty(${rows}.filter((o) -> ${sameKey("o")} && o.cost < p.cost)))`],
    [1.5, () => lowest("cost = min(p.cost), hops = min(p.hops)")],
    [1, () => `${leastCost}.map((m) -> m ++ (towns = size(distinct(trips.map((p) -> p.y)))))`],
  );
}

function trickyReader(choices: Choices, rows: string, orders: readonly string[]): string {
  const lowest = `groupBy(${rows}, (p) -> p.y, (p) -> (y = p.y, cost = min(p.cost), hops = ${choices.pick(["min", "max"])}(p.hops)))`;
  const back = ["p.cost == m.cost && p.hops == m.hops", "(p.cost == m.cost || p.hops == m.hops)", "p.cost <= m.cost"];
  const near = ["p.cost <= m.cost + 1", "p.cost >= m.cost", "p.hops == m.hops"];
  const key = choices.pick(["p.y == m.y", "p.y == m.y", "p.y <= m.y"]);
  return choices.oneOf(
    [3, () => `for m in ${lowest}, p in trips where ${key} && ${choices.pick([...back, ...near])} yield p`],
    [1, () => lowest],
    [1, () => `${rows}.filter((p) -> p.y > 1).sort((p) -> ${choices.pick(orders)}).limit(2)`],
    [1, () => `${rows}.filter((p) -> p.y > 1).sort((p) -> ${choices.pick(orders)}).limit(1).map((p) -> p.hops)`],
    [1, () => `${rows}.filter((p) -> p.y > 1).sort((p) -> p.cost).limit(1).map((p) -> p ++ (all = size(trips)))`],
  );
}

/** It ends as it is written, or else has a twin that stops after more edges than a route without a cycle has. */
export function bestRows(choices: Choices): readonly [source: string, twin?: string] {
  const ending = choices.pick(["guard", "guard", "guard", "acyclic", "acyclic", "twin"]);
  const isPlain = ending === "twin";
  const table =
    ending === "acyclic"
      ? choices.pick(["dag", "dag", "legs.filter((e) -> !isNull(e.w))", "legs"])
      : isPlain
        ? "edges"
        : choices.pick(["edges", "edges", "unionAll(edges, dag)"]);
  const weight = isPlain
    ? choices.pick(["e.w + 1", "(e.w + 1) * 0.1"])
    : choices.pick([
        "e.w",
        "e.w",
        "e.w",
        "least(e.w, 1)",
        "e.w - 1",
        "1",
        "0",
        'e.w * decimal("0.5")',
        ...roundingWeights,
      ]);
  const zero = weight.includes("decimal")
    ? 'decimal("0")'
    : weight.includes(".0") || /0\.\d/.test(weight)
      ? "0.0"
      : "0";
  const hasOrigin = choices.chance(0.3);
  const hasPath = ending === "guard" || choices.chance(0.6);
  const sums = [
    "a.cost + e.w",
    "a.cost + e.w",
    "a.cost + e.w",
    "e.w + a.cost",
    "greatest(a.cost, e.w)",
    "a.cost - e.w",
  ];
  const parts: Part[] = [
    { label: "y", first: "START", next: "e.y" },
    { label: "cost", first: zero, next: isPlain ? "a.cost + e.w" : choices.pick(sums) },
    { label: "hops", first: "0", next: isPlain || choices.chance(0.85) ? "a.hops + 1" : "a.hops + e.y % 2" },
    ...(hasOrigin ? [{ label: "x", first: "ORIGIN", next: "a.x" }] : []),
    ...(hasPath ? [pathOf(choices)] : []),
    ...(choices.chance(0.25) ? [{ label: "via", first: "START", next: choices.pick(["e.x", "a.y"]) }] : []),
    ...(choices.chance(0.15) ? [{ label: "text", first: '""', next: "stringConcat(a.text, toString(e.y * 3))" }] : []),
  ];
  // A tie goes to the row that is least from its first column on, so the order of the columns matters.
  const [turn, isReversed] = [choices.pick([...parts.keys()]), choices.chance(0.3)];
  const turned = [...parts.slice(turn), ...parts.slice(0, turn)];
  const row = (side: "first" | "next"): string =>
    `(${(isReversed ? turned.toReversed() : turned).map((one) => `${one.label} = ${one[side]}`).join(", ")})`;
  const starting = (start: string, origin: string): string =>
    row("first").replaceAll("START", start).replaceAll("ORIGIN", origin);
  const base = choices.oneOf(
    [3, () => `values(${starting("1", "1")})`],
    [1, () => `values(${starting("theNode", "0")})`],
    [2, () => `edge.map((e) -> ${starting("e.y", "e.x")})`],
    [1, () => `edge.map((e) -> ${starting("e.x", "e.x")})`],
    [1, () => `edge.filter((e) -> e.x == theNode).map((e) -> ${starting("e.y", "e.x")})`],
  );

  const onPath = ["length(a.path) < 3", "!contains(a.path, 2)", "contains(a.path, 1)", "length(a.path) != 2"];
  const onSums = ["a.hops < 2", "a.cost <= 2", "a.cost + e.w < 4", "(a.hops > 0 || e.y != 2)", "a.cost != 1"];
  const conditions = [
    "a.y == e.x",
    ...(ending === "guard" ? ["!contains(a.path, e.y)"] : []),
    ...(!isPlain && choices.chance(0.3) ? [choices.pick([...onSums, ...(hasPath ? onPath : [])])] : []),
  ];
  const orders = ["p.cost", "p.cost", "(p.cost, p.hops)", "(p.hops, p.cost)", "p.hops"];
  if (hasPath) orders.push("(p.cost, length(p.path))", "(p.cost, p.path)");
  if (!isPlain) orders.push("desc(p.cost)", "(p.cost, desc(p.hops))", ...(hasPath ? ["length(p.path)", "p.path"] : []));
  const filters = ["p.hops <= 2", "p.hops > 1", "p.cost > 0", hasPath ? "!contains(p.path, 0)" : "p.y != 2"];
  const rows = !isPlain && choices.chance(0.2) ? `trips.filter((p) -> ${choices.pick(filters)})` : "trips";
  const reader =
    isPlain || choices.chance(0.8)
      ? plainReader(choices, rows, orders, hasOrigin && choices.chance(0.7) ? ["x", "y"] : ["y"])
      : trickyReader(choices, rows, orders);
  const written = (...limits: readonly string[]): string =>
    `let edge = ${table}.map((e) -> (x = e.x, y = e.y, w = ${weight}))
let trips = fix(${base}, (r) -> distinct(
  for a in r, e in edge where ${[...conditions, ...limits].join(" && ")} yield ${row("next")}))
${reader}`;
  return isPlain ? [written(), written("a.hops < 5")] : [written()];
}
