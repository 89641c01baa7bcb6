// Walks whose cost nearly always moves one way, read through bounds. What breaks the pattern is a null that `least`,
// `greatest` or `coalesce` skips, or a second relation whose costs have the other sign.
import type { Choices } from "./choices.js";
import { severalReaders, someOf } from "./closures.js";
import { combined } from "./fixes.js";

/** A cost that moves from `a.cost` in the direction of `side`, or is null. The leg is `b`. */
function moved(outer: Choices, side: 1 | -1, size: number): string {
  return outer.part("cost", (choices) => {
    const from = (): string => (size > 0 && choices.chance(0.2) ? moved(choices, side, size - 1) : "a.cost");
    const amount = (): string =>
      choices.pick(["b.w", "b.w", "b.w", "2", "b.opens", "theParent", "(b.y / b.x)", "(if b.y == 3 then null else 2)"]);
    const shifted = (): string => `(${from()} ${side > 0 ? "+" : "-"} ${amount()})`;
    const factor = (): string => choices.pick(["b.w", "2", "(if b.y == 3 then null else 2)", "(b.w + 1)"]);
    const otherwise = (): string => choices.pick(["null", "a.cost", shifted()]);
    return choices.oneOf(
      [6, shifted],
      [2, () => `(${from()} ${side > 0 ? "*" : "/"} ${factor()})`],
      [2, () => `(if ${choices.pick(["b.y != 3", "b.w > 1", "a.cost < 3"])} then ${shifted()} else ${otherwise()})`],
    );
  });
}

function nextCost(choices: Choices, side: 1 | -1): string {
  const [along, against] = side > 0 ? ["greatest", "least"] : ["least", "greatest"];
  const cost = moved(choices, side, 1);
  const other = choices.pick(["b.opens", "b.opens", "0", "1", "b.w"]);
  return choices.oneOf(
    [2, () => cost],
    [6, () => (choices.chance(0.3) ? `${along}(${other}, ${cost})` : `${along}(${cost}, ${other})`)],
    [1, () => `${against}(${cost}, ${other})`],
    [1, () => `coalesce(${cost}, ${choices.pick([other, "a.cost"])})`],
    [1, () => `${along}(${cost}, ${other}) + 1`],
  );
}

/** A bound on the cost, or now and then a condition on a column that the steps carry. */
function bound(choices: Choices, side: 1 | -1): string {
  const limit = choices.pick(["3", "2", "5", "1", "theNode"]);
  return choices.oneOf(
    [8, () => `p.cost ${choices.pick(side > 0 ? ["<=", "<", "=="] : [">=", ">", "=="])} ${limit}`],
    [2, () => `p.cost in ${someOf(choices, "Int", () => choices.pick([limit, "2", "4", "theParent"]))}`],
    [1, () => `${choices.pick(["abs(p.cost)", "p.cost * p.x", "p.cost / (p.x + 1)"])} <= ${limit}`],
    [1, () => choices.pick(["p.open", "p.open", "!p.open", "p.x == 1", "p.y == 3"])],
  );
}

function start(x: string, cost: string, open: string = "true"): string {
  return `legs.map((e) -> (x = ${x}, y = e.x, cost = ${cost}, open = ${open}))`;
}

function arm(from: string, x: string, cost: string): string {
  return `(for a in ${from}, b in legs where a.y == b.x yield (x = ${x}, y = b.y, cost = ${cost}, open = a.open))`;
}

/** A product of two growing columns is a bound in `r`, where neither is negative, and is none in `m`, where both are. */
function oppositeSigns(choices: Choices): string {
  const floored = (column: string): string =>
    choices.pick([`greatest(${column} + 1, 0)`, `greatest(${column}, 1)`, `greatest(${column}, 0)`, `${column} + 1`]);
  const [high, low] = [
    () => choices.pick(["1", "0", "2"]),
    () => choices.pick(["e.opens - 9", "-e.y - 3", "-4", "e.x"]),
  ];
  const [first, second] = [arm("m", floored("a.x"), floored("a.cost")), arm("r", "a.x + 1", "a.cost + 1")];
  const measure = choices.pick([
    "p.cost * p.x",
    "p.cost * p.x",
    "p.x * (p.cost + 1)",
    "p.cost * p.cost",
    "p.cost + p.x",
  ]);
  return `let route = fix((${start(high(), high())}, ${start(low(), low())}), (r, m) -> (
  distinct(${first}),
  distinct(${second})))._1
route.filter((p) -> ${measure} <= ${choices.pick(["3", "5", "theNode"])})`;
}

function oneWay(choices: Choices): string {
  const side = choices.pick([1, 1, -1]);
  const isBag = choices.chance(0.15);
  const base = (): string =>
    start(
      choices.pick(["e.x", "e.x", "1", "-1"]),
      choices.pick(side > 0 ? ["0", "1", "4", "e.opens"] : ["6", "2", "e.opens"]),
      choices.pick(["true", "true", "false", "e.x < 2"]),
    );
  const step = (from: string): string =>
    combined(
      choices,
      choices.several([1, 1, 1, 2], () => choices.part("arm", (inner) => arm(from, "a.x", nextCost(inner, side)))),
      isBag,
    );
  const fix = choices.chance(0.2)
    ? `fix((${base()}, ${base()}), (r, m) -> (\n  ${step("m")},\n  ${step("r")}))._1`
    : `fix(${base()}, (r) ->\n  ${step("r")})`;
  const reader = (inner: Choices): string => `route.filter((p) -> ${bound(inner, side)})`;
  const flagged = (): string => `unionAll(route.filter((p) -> p.open), ${reader(choices)})`;
  return `let route = ${fix}\n${choices.chance(0.1) ? flagged() : severalReaders(choices, reader)}`;
}

export function boundedWalk(choices: Choices): string {
  return choices.chance(0.2) ? oppositeSigns(choices) : oneWay(choices);
}
