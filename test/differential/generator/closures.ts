// Closures and their near misses, read in many ways. They aim at the side conditions of selection, magic sets,
// linearization, unused columns, splitting and hoisting, from both sides.
import type { Choices } from "./choices.js";
import { condition } from "./expressions.js";
import { combined } from "./fixes.js";
import { rowType, shapeOf, type Kind, type Scope, type Shaped } from "./scope.js";
import { literal } from "./stock.js";

const top: Scope = { rows: [], named: [], depth: 1, finite: false };

/** Now and then, a further condition on these rows. */
export function perhapsAlso(choices: Choices, probability: number, ...rows: Shaped[]): string {
  return choices.chance(probability) ? ` && ${condition(choices, { ...top, rows }, 1)}` : "";
}

function graph(choices: Choices, kind: Kind, isAcyclic: boolean): string {
  const pairs = (table: string, x: string, y: string): string => `${table}.map((e) -> (x = e.${x}, y = e.${y}))`;
  if (kind === "String")
    return isAcyclic
      ? "links.filter((e) -> e.x < e.y)"
      : choices.pick(["links", pairs("links", "y", "x"), 'links.map((e) -> (x = e.x, y = coalesce(e.y, "a")))']);
  if (isAcyclic) return pairs(choices.pick(["dag", "dag", "dag.filter((e) -> e.w > 0)"]), "x", "y");
  return choices.pick([
    pairs("edges", "x", "y"),
    pairs("edges", "x", "y"),
    pairs("nodes", "id", "parent"),
    pairs("dag", "x", "y"),
  ]);
}

/** A few values for `in` to test: a list or `values`, with repeats and nulls, or a param's list, which may be empty. */
export function someOf(choices: Choices, kind: Kind, value: () => string): string {
  const few = (): string[] => choices.several([1, 2, 3], value);
  return choices.oneOf(
    [3, () => `[${few().join(", ")}]`],
    [1, () => `[${few().join(", ")}, null]`],
    [3, () => (kind === "Int" ? "theNodes" : "theWords")],
    [
      2,
      () =>
        `values(${few()
          .map((one) => `(v = ${one})`)
          .join(", ")})`,
    ],
  );
}

/** Ways to read `path`, which has the columns `x` and `y`, and perhaps more. */
export function reading(outer: Choices, path: Shaped, kind: Kind): string {
  return outer.part("reading", (choices) => {
    const row = { ...path, text: "p" };
    const end = (): string => choices.pick(["x", "y"]);
    const node = (): string =>
      kind === "Int"
        ? choices.pick(["1", "0", "2", "3", "theNode", "theParent"])
        : choices.chance(0.3)
          ? "theWord"
          : literal(choices, kind);
    const [others, key] =
      kind === "Int"
        ? ["nodes", choices.pick(["id", "parent"])]
        : choices.pick([
            ["nodes", "name"],
            ["links", "y"],
          ]);
    const test = (): string =>
      choices.oneOf(
        [8, () => `p.${end()} == ${node()}`],
        [3, () => `p.${end()} ${choices.chance(0.1) ? "not in" : "in"} ${someOf(choices, kind, node)}`],
        [1.5, () => `(p.x == ${node()}${perhapsAlso(choices, 0.2, row)} || p.y in ${someOf(choices, kind, node)})`],
        [1, () => `p.${end()} ${choices.pick(["<", ">=", "!="])} ${node()}`],
        [1, () => `p.x == ${node()} && p.y == ${node()}`],
        [1, () => `(p.${end()} == ${node()} || p.${end()} == ${node()})`],
        [1.5, () => `p.${end()} ${choices.pick(["in", "in", "not in"])} ${others}.map((o) -> o.${key})`],
        [0.5, () => `isNull(p.${end()})`],
        [0.5, () => `p.x ${choices.pick(["==", "<"])} p.y`],
      ) + perhapsAlso(choices, 0.1, row);
    const selected = (): string => `${path.text}.filter((p) -> ${test()})`;
    const some = (): string => (choices.chance(0.5) ? selected() : path.text);
    const column = (): string => `${some()}.map((p) -> p.${end()})`;
    const fewOthers = (): string =>
      choices.pick([others, `${others}.filter((o) -> o.${key} <= ${node()})`, `limit(${others}, 2)`]);
    return choices.oneOf(
      [1.5, () => path.text],
      [8, selected],
      [1, column],
      [1, () => `unionAll(${["x", "y"].map((one) => `${path.text}.filter((p) -> p.${one} == ${node()})`).join(", ")})`],
      [1.5, () => `groupBy(${some()}, (p) -> p.x, (p) -> (x = p.x, y = ${choices.pick(["min", "max"])}(p.y)))`],
      [1.5, () => `distinct(${column()})`],
      [2.5, () => `for o in ${fewOthers()}, p in ${path.text} where p.${end()} == o.${key} yield p`],
      [1.5, () => `${choices.pick(["union", "unionAll", "except"])}(${selected()}, ${some()})`],
      [1, () => `for a in ${selected()}, b in ${path.text} where a.y == b.${end()} yield (x = a.x, y = b.y, z = b.x)`],
      [1.5, () => `${others}.filter((o) -> o.${key} ${choices.pick(["in", "not in"])} ${column()})`],
      [1, () => `${others}.map((o) -> (k = o.${key}, n = size(${path.text}.filter((p) -> p.${end()} == o.${key}))))`],
      [1, () => `groupBy(${some()}, (p) -> p.x, (p) -> (x = p.x, n = count(p))).filter((g) -> g.x == ${node()})`],
      [0.7, () => `limit(${path.text}, 4).filter((p) -> ${test()})`],
      [
        0.7,
        () =>
          `leftJoin(${others}, ${path.text}, (o, p) -> o.${key} == p.y && ${test()}, (o, p) -> (k = o.${key}, x = p.x))`,
      ],
      [0.7, () => `leftJoin(${others}, ${path.text}, (o, p) -> o.${key} == p.y, (o, p) -> p).filter((p) -> ${test()})`],
    );
  });
}

/** Mostly one reader of a relation. What one of several asks for must not narrow what the others see. */
export function severalReaders(choices: Choices, write: (choices: Choices) => string): string {
  const readers = choices.several([1, 1, 1, 1, 2, 2, 3], () => choices.part("reader", write));
  if (readers.length === 1) return readers[0]!;
  return `(${readers.map((reader, index) => `n${index} = size(${reader})`).join(",\n  ")})`;
}

/** The program, and where a bag's base is a set, a twin whose base is a bag of the same rows. */
export function closure(choices: Choices): readonly [source: string, twin?: string] {
  const kind = choices.pick(["Int", "Int", "String"]);
  const isBag = choices.chance(0.3);
  const shape = shapeOf({ x: kind, y: kind });
  const [a, b] = [
    { text: "a", shape },
    { text: "b", shape },
  ];
  // A bag ends only while each arm makes paths longer.
  const compose = (left: string, right: string): string =>
    choices.part("arm", (arm) => {
      const [on, x, y] = arm.oneOf<readonly string[]>(
        [12, () => ["a.y == b.x", "a.x", "b.y"]],
        [!isBag && 1, () => ["a.y == b.x", "b.y", "a.x"]],
        [!isBag && 1, () => ["a.x == b.x", "a.y", "b.y"]],
        [!isBag && 0.5, () => ["a.y == b.x", "a.x", "a.y"]],
        [0.5, () => ["a.y <= b.x", "a.x", "b.y"]],
        [!isBag && 0.7, () => ["a.y == b.x", "a.x", `${arm.pick(["coalesce", "least", "greatest"])}(b.y, a.x)`]],
        [
          !isBag && 0.7,
          () => ["a.y == b.x", arm.pick(["if a.x == b.y then null else a.x", "if b.y > a.y then a.x else b.x"]), "b.y"],
        ],
      );
      return `(for a in ${left}, b in ${right} where ${on}${perhapsAlso(arm, 0.15, a, b)} yield (x = ${x}, y = ${y}))`;
    });
  const edge = (): string => (choices.chance(0.2) ? graph(choices, kind, isBag) : "edge");
  const arm = (names: readonly string[]): string => {
    const r = (): string => {
      const name = choices.pick(names);
      if (!choices.chance(isBag ? 0.4 : 0.1)) return name;
      const other = choices.pick([
        `empty[${rowType(shape)}]`,
        "distinct(edge)",
        "edge",
        `${name}.filter((e) -> e.x < e.y)`,
      ]);
      return `(if ${choices.pick(["theNode > 0", "theFlag", "exists(nodes)"])} then ${name} else ${other})`;
    };
    const nearest = (): string => {
      const onward = `${edge()}.filter((b) -> b.x ${choices.pick(["==", ">="])} a.y)`;
      const first = `${onward}.sort((b) -> ${choices.pick(["b.y", "desc(b.y)"])}).limit(${choices.pick([1, 1, 2])})`;
      return `(for a in ${r()}, b in ${first} yield (x = a.x, y = b.y))`;
    };
    return choices.oneOf(
      [5, () => compose(r(), edge())],
      [4, () => compose(edge(), r())],
      [4, () => compose(r(), r())],
      [1, () => compose(edge(), compose(r(), edge()))],
      [0.7, () => compose(r(), `distinct(${compose("edge", "edge")})`)],
      [0.5, () => `edge.filter((e) -> e.x in ${r()}.map((o) -> o.y))`],
      [0.4, () => `${compose(r(), edge())}.filter((e) -> e not in edge)`],
      [0.3, () => `${compose(r(), edge())}.filter((e) -> size(${r()}.filter((o) -> o.y == e.x)) < 3)`],
      [0.4, edge],
      [1, nearest],
      // Mostly oscillates.
      [!isBag && 0.15, () => `${compose("edge", "edge")}.filter((e) -> e not in ${r()})`],
      [0.6, () => `limit(${compose(r(), edge())}, 4)`],
      [1, () => compose(r(), compose(edge(), edge()))],
      [0.7, () => compose(compose(r(), edge()), r())],
      [!isBag && 0.5, () => `${r()}.map((e) -> (x = e.y, y = e.x))`],
    );
  };
  const step = (names: readonly string[]): string =>
    combined(
      choices,
      choices.several([1, 1, 1, 2], () => arm(names)),
      isBag,
    );
  const base = (): string =>
    choices.oneOf(
      [10, () => "edge"],
      [1, () => graph(choices, kind, isBag)],
      [1, () => `edge.filter((e) -> e.x == ${literal(choices, kind)})`],
      [0.7, () => `edge.filter((e) -> e.x in ${someOf(choices, kind, () => literal(choices, kind))})`],
      [!isBag && 1, () => "edge.map((e) -> (x = e.x, y = e.x))"],
    );
  const names = choices.pick([["r"], ["r"], ["r"], ["r"], ["r", "m"], ["r", "m"], ["r", "m", "n"]]);
  const pair = (...arms: string[]): string[] => arms.map((one) => combined(choices, [one], isBag));
  const steps = choices.oneOf(
    [6, () => names.map(() => step(names))],
    // As in a pointer analysis: one relation joins recursive rows with each other, and another joins it with tables.
    [names.length === 2 && 2, () => pair(compose("edge", "m"), compose("r", "r"))],
    // Two rules repeat the join of a recursive row with the edges.
    [
      !isBag && 0.6,
      () =>
        names.map((name) =>
          combined(
            choices,
            [name, `${name}.map((e) -> (x = e.y, y = e.x))`].map((left) => compose(left, compose("r", "edge"))),
            false,
          ),
        ),
    ],
    // Linear, but not monotone.
    [names.length === 2 && (isBag ? 3 : 1), () => pair(compose("limit(m, 4)", "edge"), compose("r", "edge"))],
  );
  const [edges, bases] = [graph(choices, kind, isBag), names.map(base)];
  const read = severalReaders(choices, (inner) => reading(inner, { text: "path", shape }, kind));
  const written = (start: (base: string) => string): string => `let edge = ${edges}
let path = fix((${bases.map(start).join(", ")}), (${names.join(", ")}) -> (
  ${steps.join(",\n  ")}))._1
${read}`;
  if (!isBag || !choices.chance(0.6)) return [written((rows) => rows)];
  // The reference evaluator shares the checker, so only a twin shows where the base's category leaks into the step.
  return [
    written((rows) => `distinct(${rows})`),
    written((rows) => `unionAll(distinct(${rows}), empty[${rowType(shape)}])`),
  ];
}
