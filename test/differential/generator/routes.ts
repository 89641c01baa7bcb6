// Walks that carry a cost. They aim at the side conditions of bounds, of `min` and `max` in a recursion, and of
// closures that accumulate a value, from both sides.
import type { Choices } from "./choices.js";
import { perhapsAlso, reading, severalReaders } from "./closures.js";
import { combined } from "./fixes.js";
import { shapeOf, type Kind } from "./scope.js";

/** What a walk accumulates. Each list starts with what the rewrites want, and goes on to near misses. */
interface Measure {
  readonly kind: Kind;
  /** Of the edge `e`. */
  readonly weights: readonly string[];
  /** Of two walks that join. `A` and `B` stand for their costs. */
  readonly sums: readonly string[];
  /** Values to compare a cost with. */
  readonly bounds: readonly string[];
}

const arithmetic = [
  ...Array<string>(5).fill("A + B"),
  ...Array<string>(5).fill("A + 1"),
  ...["A - 1", "A - B", "B - A", "A * 2", "A * B", "A * -1", "A + B + 1", "A + abs(B)", "A + greatest(B, 0)"],
  ...["A", "B", "least(A, B)", "greatest(A, B)", "coalesce(A, 0) + 1", "least(A + 1, 2)"],
  ...["(if A > 1 then B else A + 1)", "(if b.y > 2 then A else A + 1)"],
];

/** An operand may be null where the cost is not. */
const aroundNulls = [
  ...["greatest(A + theParent, B)", "least(A - theParent, B)", "greatest(A * theParent, 1)", "least(A / b.x, B)"],
  ...["coalesce(A + theParent, B)", "greatest(if b.y == 3 then null else A + 1, 0)"],
];

const counting: Measure = {
  kind: "Int",
  weights: ["e.w", "e.w", "e.w", "1", "1", "0", "abs(e.w)", "-e.w", "(if e.w == 1 then null else e.w)"],
  sums: [
    ...arithmetic,
    ...aroundNulls,
    "A / 2",
    "(A + 1) % 3",
    "A + theNode",
    "A + theNode - 2",
    "A + theParent",
    "A + b.y",
  ],
  bounds: ["2", "3", "1", "0", "4", "-1", "theNode", "theParent", "2.5"],
};

const others: readonly Measure[] = [
  { kind: "Float", weights: ["e.w * 0.5", "0.5", "toFloat(e.w)"], sums: arithmetic, bounds: ["1", "0.5", "theWeight"] },
  {
    kind: "Decimal",
    weights: ['e.w * decimal("0.5")', 'decimal("0.5")', 'decimal("1.5")'],
    sums: [...arithmetic, 'A * decimal("0.5")'],
    bounds: ["1", 'decimal("0.5")', "2", "thePrice"],
  },
  {
    kind: "String",
    weights: ["toString(e.y)", "toString(e.w)", '(if e.w > 0 then "a" else "")'],
    sums: [
      "stringConcat(A, B)",
      'stringConcat(A, "/", B)',
      "stringConcat(B, A)",
      'stringConcat("/", A, B)',
      "least(A, B)",
      "substring(A, 2, 9)",
    ],
    bounds: ['"2"', '"13"', '"a"'],
  },
  {
    kind: "List[Int]",
    weights: ["[e.y]", "[e.x, e.y]"],
    sums: ["append(A, b.y)", "prepend(A, b.y)", "[length(A)]", "least(A, B)"],
    bounds: ["[2]", "[1, 3]"],
  },
  {
    kind: "Date",
    weights: ['addDays(date("2026-01-31"), e.w)'],
    sums: ["addDays(A, 1)", "addDays(A, b.y - 2)", "greatest(A, B)", "addDays(A, -1)"],
    bounds: ['date("2026-02-02")', "theDay"],
  },
  {
    kind: "Bool",
    weights: ["e.w > 0"],
    sums: ["(A && B)", "(A || B)", "(A != B)", "!A"],
    bounds: ["true", "false", "theFlag"],
  },
];

/** A condition on the cost of `row`. */
function costTest(choices: Choices, { kind, bounds }: Measure, row: string): string {
  const [cost, bound] = [`${row}.cost`, (): string => choices.pick(bounds)];
  const isNumber = kind === "Int" || kind === "Float" || kind === "Decimal";
  return choices.oneOf(
    [6, () => `${cost} ${choices.pick(["<=", "<", "=="])} ${bound()}`],
    [1, () => `${bound()} ${choices.pick([">=", ">"])} ${cost}`],
    [2.5, () => `${cost} ${choices.pick([">=", ">", "!="])} ${bound()}`],
    [1, () => `!(${cost} ${choices.pick([">", "<"])} ${bound()})`],
    [1, () => `(${cost} <= ${bound()} || ${choices.pick([`${row}.y == 2`, `${row}.x == 1`, `isNull(${cost})`])})`],
    [0.5, () => `coalesce(${cost}, ${bound()}) <= ${bound()}`],
    [isNumber && 1.5, () => `${cost} <= ${choices.pick([`${row}.y`, `${row}.x`, "size(nodes)"])}`],
    [isNumber && 1, () => `${choices.pick([`${cost} * 2`, `3 - ${cost}`, `abs(${cost})`, `${cost} * ${row}.x`])} < 3`],
    [isNumber && 0.5, () => `${choices.pick(["exists", "isEmpty"])}(nodes.filter((o) -> o.id > ${cost}))`],
    [(kind === "String" || kind === "List[Int]") && 8, () => `length(${cost}) ${choices.pick(["<=", "==", ">"])} 2`],
  );
}

function bounded(choices: Choices, measure: Measure): string {
  const kept = (): string =>
    `route.filter((p) -> ${costTest(choices, measure, "p")}${choices.chance(0.2) ? " && p.x == 1" : ""})`;
  const joined = (): string => `(o, p) -> o.id == p.x && ${costTest(choices, measure, "p")}`;
  return choices.oneOf(
    [8, kept],
    [1, () => `unionAll(${kept()}, ${kept()})`],
    [1, () => `${kept()}.map((p) -> p ++ (all = size(route)))`],
    [1, () => `leftJoin(nodes, route, ${joined()}, (o, p) -> (id = o.id, y = p.y))`],
    [1, () => `nodes.filter((o) -> o.id ${choices.pick(["in", "not in"])} ${kept()}.map((p) -> p.y))`],
  );
}

function best(choices: Choices, measure: Measure): string {
  const keys = choices.pick([["y"], ["x", "y"], ["x", "y"], ["x"], []]);
  const extreme = choices.pick(["min", "min", "max"]);
  const argument =
    measure === counting && choices.chance(0.25)
      ? choices.pick(["p.cost + p.y", "-p.cost", "p.cost % 3", "p.y"])
      : "p.cost";
  const outputs = [...keys.map((key) => `${key} = p.${key}`), `cost = ${extreme}(${argument})`];
  if (choices.chance(0.2))
    outputs.push(`also = ${choices.pick(["count(p)", "max(p.cost)", "min(p.y)", "countDistinct(p.y)"])}`);
  const rows = choices.oneOf(
    [7, () => "route"],
    [1, () => `route.filter((p) -> ${choices.pick(["p.x == 1", "p.y != 2", "p.y == 3"])})`],
    [2, () => `route.filter((p) -> ${costTest(choices, measure, "p")})`],
  );
  const select = `(p) -> (${outputs.join(", ")})`;
  const summary =
    keys.length === 0
      ? `agg(${rows}, ${select})`
      : `groupBy(${rows}, (p) -> (${keys.map((key) => `p.${key}`).join(", ")}), ${select})`;
  const first = (): string =>
    `.sort((p) -> ${choices.pick(["p.cost", "desc(p.cost)", "(p.y, p.cost)"])}).${choices.pick(["limit(1)", "limit(1)", "limit(2)", "offset(1).limit(1)"])}`;
  return choices.oneOf(
    [10, () => summary],
    [1, () => `for g in ${summary}, p in route where p.cost == g.cost yield p`],
    [
      1,
      () => `nodes.map((o) -> (id = o.id, cost = agg(${rows}.filter((p) -> p.y == o.id), (p) -> ${extreme}(p.cost))))`,
    ],
    [1.5, () => rows + first()],
    [1, () => `flatMap(nodes, (o) -> ${rows}.filter((p) -> p.y == o.id)${first()})`],
  );
}

/** It ends as it is written: the graph has no cycle, or the step has a bound. */
export function route(choices: Choices): string {
  const measure = choices.chance(0.35) ? choices.pick(others) : counting;
  const isAcyclic = measure !== counting || choices.chance(0.6);
  const isBag = isAcyclic && choices.chance(0.25);
  const shape = shapeOf({ x: "Int", y: "Int", cost: measure.kind });
  const edge = isAcyclic ? choices.pick(["dag", "dag", "dag.filter((e) -> e.w >= 0)"]) : "edges";
  const base = choices.oneOf(
    [6, () => "edge"],
    [1, () => "edge.filter((e) -> e.x <= 1)"],
    [measure === counting && 2, () => "values((x = 1, y = 1, cost = 0), (x = 0, y = 0, cost = 0))"],
    [measure === counting && 1, () => "values((x = theNode, y = theNode, cost = 1))"],
    [
      measure === counting && 2,
      () => `nodes.map((o) -> (x = o.id, y = o.id, cost = o.${choices.pick(["id", "parent"])}))`,
    ],
  );
  const arm = (own: string): string =>
    choices.part("arm", (inner) => {
      const [left, right] = inner.oneOf<readonly string[]>(
        [7, () => [own, "edge"]],
        [1.5, () => ["edge", own]],
        [1, () => [`(if theNode > 0 then ${own} else ${own}.filter((p) -> p.x != 1))`, "edge"]],
        [0.7, () => [own, "edge.filter((e) -> e.x == a.y).sort((e) -> e.cost).limit(1)"]],
        [(!isAcyclic || base.startsWith("edge")) && 3, () => [own, own]],
      );
      const cost = inner.pick(measure.sums).replace(/\b[AB]\b/g, (side) => `${side.toLowerCase()}.cost`);
      const guard = inner.oneOf(
        [7, () => ""],
        [2, () => ` && ${costTest(inner, measure, inner.pick(["a", "a", "b"]))}`],
        [1, () => ` && a.cost ${inner.pick(["==", "<="])} b.cost`],
      );
      const ending = isAcyclic ? "" : ` && ${inner.pick([`${cost} < 7 && ${cost} > -7`, `abs(${cost}) < 7`])}`;
      const also = perhapsAlso(inner, 0.05, { text: "a", shape }, { text: "b", shape });
      const x = !isAcyclic && inner.chance(0.15) ? "a.cost % 3" : "a.x";
      return `(for a in ${left}, b in ${right} where a.y == b.x${guard}${ending}${also}
    yield (x = ${x}, y = b.y, cost = ${cost}))`;
    });
  // A step that keeps only its own best rows is not monotone.
  const pruned = (rows: string): string =>
    choices.chance(0.1) ? `groupBy(${rows}, (p) -> (p.x, p.y), (p) -> (x = p.x, y = p.y, cost = min(p.cost)))` : rows;
  const step = (own: string): string =>
    combined(
      choices,
      choices.several([1, 1, 1, 1, 2], () => pruned(arm(own))),
      isBag,
    );
  const fix = choices.chance(0.15)
    ? `fix((${base}, edge), (r, m) -> (${step("m")},\n  ${step("r")}))._1`
    : `fix(${base}, (r) -> ${step("r")})`;
  const read = severalReaders(choices, (inner) =>
    inner.oneOf(
      [4, () => bounded(inner, measure)],
      [4, () => best(inner, measure)],
      [2.5, () => reading(inner, { text: "route", shape }, "Int")],
    ),
  );
  return `let edge = ${edge}.map((e) -> (x = e.x, y = e.y, cost = ${choices.pick(measure.weights)}))\nlet route = ${fix}\n${read}`;
}

/**
 * A query that ends on a cycle only when it is optimized, and a twin with a guard that makes it end for the reference.
 * No cheapest route among five nodes costs as much as the guard allows, and no bound is as high.
 */
export function endlessRoute(choices: Choices): readonly [endless: string, twin: string] {
  const base = choices.pick(["values((x = 1, y = 1, cost = 0))", "edges.map((e) -> (x = e.x, y = e.y, cost = e.w))"]);
  const [cost, read] = choices.oneOf<readonly string[]>(
    [
      1,
      () => [
        "a.cost + 1",
        `route.filter((p) -> p.cost ${choices.pick(["<=", "<", "=="])} ${choices.pick(["3", "theNode"])})`,
      ],
    ],
    [
      1,
      () => [
        choices.pick(["a.cost + e.w", "a.cost + 1"]),
        "groupBy(route, (p) -> p.y, (p) -> (y = p.y, cost = min(p.cost)))",
      ],
    ],
    [0.5, () => ["a.cost - e.w", "groupBy(route, (p) -> (p.x, p.y), (p) -> (x = p.x, y = p.y, cost = max(p.cost)))"]],
  );
  const written = (guard: string): string =>
    `let route = fix(${base}, (r) ->
  distinct(for a in r, e in edges where a.y == e.x${guard} yield (x = a.x, y = e.y, cost = ${cost})))\n${read}`;
  return [written(""), written(" && abs(a.cost) < 30")];
}
