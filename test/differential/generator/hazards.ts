// Programs over `tolls`, whose rows from node 7 on have huge weights and form a cycle. Computing with those rows
// overflows or never ends. Most programs here exclude them, and must give rows; the others must fail.
import type { Choices } from "./choices.js";

const isNear = (choices: Choices, key: string): string => choices.pick([`${key} < 7`, `${key} <= 2`, `${key} == 1`]);

function walk(start: string, cost: string): string {
  return `fix(${start}, (r) ->
  distinct(for a in r, t in tolls where a.y == t.x yield (y = t.y, cost = ${cost})))`;
}

/** An Int from a subquery, which fails where `key` is 7 or more. */
function hazard(outer: Choices, key: string): string {
  return outer.part("hazard", (choices) => {
    const own = `tolls.filter((t) -> t.x ${choices.pick(["==", "==", ">="]) === "==" ? `== ${key}` : `>= ${key} && t.x <= ${key}`})`;
    const doubled = `${own}.map((t) -> (w = ${choices.pick(["t.w + t.w", "t.w * 3", `t.w * ${key}`])}))`;
    return choices.oneOf(
      [2, () => `agg(${own}, (t) -> ${choices.pick(["sum(t.w * 2)", "max(t.w + t.w)", "sum(t.w)"])})`],
      [2, () => `agg(distinct(${doubled}), (d) -> max(d.w))`],
      [1, () => `agg(${doubled}.sort((d) -> d.w).limit(1), (d) -> max(d.w))`],
      [1, () => `agg(groupBy(${own}, (t) -> t.y, (t) -> (w = sum(t.w * 2))), (d) -> max(d.w))`],
      [3, () => `agg(${walk(`values((y = ${key}, cost = 0))`, "a.cost + t.w")}, (d) -> max(d.cost))`],
      [0.5, () => `size(fix(values(${key}), (r) -> for n in r, t in tolls where t.x == n yield t.y))`],
    );
  });
}

/** A subquery for each of some rows, which are picked so that it is safe. */
function excluded(choices: Choices): string {
  const keys = choices.pick([
    "tolls",
    "values((x = 1), (x = 7), (x = 2), (x = 8))",
    "distinct(tolls.map((t) -> (x = t.x)))",
  ]);
  const [value, near] = [hazard(choices, "e.x"), isNear(choices, "e.x")];
  const row = (cell: string): string => `(x = e.x, v = ${cell})`;
  const far = "tolls.filter((f) -> f.x >= 7)";
  const each = `.map((e) -> ${row(value)})`;
  return choices.oneOf(
    [3, () => `${keys}.map((e) -> ${row(`if ${near} then ${value} else 0`)})`],
    [1, () => `${keys}.map((e) -> ${row(`if e.x >= 7 then 0 else if ${near} then ${value} else 1`)})`],
    [1, () => `${keys}.map((e) -> ${row(`coalesce(if ${near} then null else 0, ${value})`)})`],
    [1, () => `${keys}.filter((e) -> (if ${near} then ${value} else 1) > 0)`],
    [1.5, () => `flatMap(${keys}, (e) -> if ${near} then values(${row(value)}) else values(${row("0")}))`],
    [1, () => `${keys}.filter((e) -> ${near})${each}`],
    [1, () => `${keys}.filter((e) -> e.x not in ${far}.map((f) -> f.x))${each}`],
    [
      2,
      () =>
        `leftJoin(${keys}, ${far}, (e, f) -> e.x == f.x, (e, f) -> (x = e.x, far = f.y))\n  .filter((e) -> isNull(e.far))${each}`,
    ],
    [2, () => `nodes.map((o) -> (x = o.id))${each}`],
    [0.5, () => `limit(values((x = 1), (x = 7), (x = 2)), 2)${each}`],
  );
}

/** Routes that start where no huge weight can be reached, or seldom where one can. */
function unreached(choices: Choices): string {
  const start = choices.oneOf(
    [6, () => `values((y = ${choices.pick(["1", "0", "theNode"])}, cost = 0))`],
    [2, () => "nodes.map((o) -> (y = o.id, cost = 0))"],
    [1, () => "values((y = 1, cost = 9223372036854775805))"],
  );
  const read = choices.pick([
    "groupBy(route, (p) -> p.y, (p) -> (y = p.y, cost = min(p.cost)))",
    "groupBy(route, (p) -> p.y, (p) -> (y = p.y, cost = min(p.cost)))",
    "groupBy(route, (p) -> p.y, (p) -> (y = p.y, cost = max(p.cost)))",
    "route.filter((p) -> p.cost <= 4)",
    "route.filter((p) -> p.y == 3)",
    "route.sort((p) -> p.cost).limit(1)",
    "route",
  ]);
  const cost = choices.pick(["a.cost + t.w", "a.cost + t.w", "a.cost + t.w * 2", "a.cost - t.w", "(a.cost + 1) * t.w"]);
  return `let route = ${walk(start, cost)}\n${read}`;
}

/** Arithmetic at the edge of 64 bits. */
function edgeOfRange(outer: Choices, size: number): string {
  return outer.part("arithmetic", (choices) => {
    const of = (): string => edgeOfRange(choices, size - 1);
    return choices.oneOf(
      [size > 0 ? 1 : 4, () => choices.pick(["t.w", "t.w", "t.w", "t.x", "2", "(-1)"])],
      [size > 0 && 5, () => `(${of()} ${choices.pick(["+", "-", "*", "/", "%"])} ${of()})`],
      [size > 0 && 1, () => `${choices.pick(["abs", "-"])}(${of()})`],
      [size > 0 && 1, () => `${choices.pick(["least", "greatest", "coalesce"])}(${of()}, ${of()})`],
      [size > 0 && 1, () => `(if ${isNear(choices, "t.x")} then ${of()} else t.w)`],
    );
  });
}

function arithmetic(choices: Choices): string {
  const value = edgeOfRange(choices, 2);
  return choices.oneOf(
    [3, () => `tolls.map((t) -> (x = t.x, v = ${value}))`],
    [1, () => `tolls.filter((t) -> ${value} > 2)`],
    [1, () => `tolls.map((t) -> (x = t.x, v = ${value})).filter((t) -> ${isNear(choices, "t.x")})`],
    [1, () => `tolls.map((t) -> toString(${value}))`],
    [
      1,
      () =>
        `groupBy(tolls, (t) -> t.x, (t) -> (x = t.x, v = ${choices.pick(["sum", "min", "countDistinct"])}(${value})))`,
    ],
  );
}

export function hazardous(choices: Choices): string {
  return choices.oneOf([3, () => arithmetic(choices)], [5, () => excluded(choices)], [2, () => unreached(choices)]);
}
