// Walks that keep their path, read for the cycles among them or for the nodes that they pass. They aim at the side
// conditions of `cycles` and of selection through `contains`, from both sides.
import type { Choices } from "./choices.js";
import { perhapsAlso, severalReaders, someOf } from "./closures.js";
import { combined } from "./fixes.js";
import { shapeOf } from "./scope.js";
import { lookalikes } from "./stock.js";

interface Graph {
  readonly kind: "Int" | "String";
  /** Relations of the columns `x` and `y`. */
  readonly links: readonly string[];
  readonly nodes: readonly string[];
}

const numbers: Graph = {
  kind: "Int",
  links: [
    ...["edges", "edges", "edges.filter((e) -> e.w > 0)", "dag"].map(
      (rows) => `${rows}.map((e) -> (x = e.x, y = e.y))`,
    ),
    "nodes.map((o) -> (x = o.id, y = o.parent))",
  ],
  nodes: ["1", "0", "2", "3", "theNode", "theParent"],
};

const words: Graph = {
  kind: "String",
  links: ["links", "links.map((e) -> (x = e.y, y = e.x))"],
  nodes: [...lookalikes.map((word) => JSON.stringify(word)), "theWord"],
};

/** An arm of the step. Each puts the node that it leaves on the path, and leaves none twice, so the walk ends. */
function arm(outer: Choices, { kind, links, nodes }: Graph): string {
  return outer.part("arm", (choices) => {
    const shape = shapeOf({ x: kind, y: kind });
    const walk = { text: "a", shape: shapeOf({ x: kind, y: kind, path: `List[${kind}]`, closed: "Bool" }) };
    const link = choices.chance(0.15) ? choices.pick(links) : "edge";
    const [from, to] = choices.chance(0.1) ? ["b.y", "b.x"] : ["b.x", "b.y"];
    const guard = choices.oneOf(
      [5, () => ""],
      [2, () => ` && ${choices.pick(["a.y > a.x", "a.y != a.x", "!a.closed", `${to} >= a.x`])}`],
      [1, () => ` && length(a.path) < ${choices.pick([3, 20])}`],
      [1, () => perhapsAlso(choices, 1, walk, { text: "b", shape })],
    );
    const x = choices.chance(0.05) ? "least(a.x, b.x)" : "a.x";
    const y = choices.chance(0.08) ? choices.pick(["a.y", `coalesce(${to}, a.x)`]) : to;
    const path = choices.oneOf(
      [6, () => `append(a.path, ${choices.pick(["a.y", from])})`],
      [2, () => "prepend(a.path, a.y)"],
      [1, () => `append(append(a.path, a.y), ${choices.pick(nodes)})`],
    );
    const closed = choices.pick([`${y} == ${x}`, `${y} == ${x}`, `${x} == ${y}`, "false", `${y} <= ${x}`]);
    // A step that reads only the first rows is not monotone, and must stay as it is.
    const walks = choices.chance(0.1) ? "limit(r, 30)" : "r";
    return `(for a in ${walks}, b in ${link} where a.y == ${from} && !coalesce(contains(a.path, a.y), false)${guard}
    yield (x = ${x}, y = ${y}, path = ${path}, closed = ${closed}))`;
  });
}

function reader(choices: Choices, { kind, links, nodes }: Graph): string {
  const node = (): string => choices.pick(nodes);
  const passes = (): string => `contains(p.path, ${node()})`;
  const where = (condition: string): string => `walks.filter((p) -> ${condition})`;
  const link = (): string => (choices.chance(0.2) ? choices.pick(links) : "edge");
  const rows = choices.oneOf(
    [4, () => where(choices.pick(["p.x == p.y", "p.y == p.x", "p.closed"]))],
    [1, () => where(`p.x == p.y ${choices.pick(["&&", "&&", "||"])} p.x == ${node()}`)],
    [2, () => `(for p in walks, e in ${link()} where e.x == p.y && e.y == p.x yield p)`],
    [1, () => where(`exists(${link()}.filter((e) -> e.x == p.y && e.y == p.${choices.pick(["x", "x", "y"])}))`)],
    [4, () => where(passes())],
    [2, () => where(`${passes()} ${choices.pick(["||", "&&", "&& !"])} ${passes()}`)],
    [1, () => where(`${passes()} ${choices.pick(["||", "&&"])} p.${choices.pick(["x", "y"])} == ${node()}`)],
    [1, () => where(`${passes()} && p.x == p.y`)],
    [1, () => `(for o in values((v = ${node()}), (v = ${node()})), p in walks where contains(p.path, o.v) yield p)`],
    [1, () => where(`p.y in ${someOf(choices, kind, node)}`)],
  );
  return choices.chance(0.2) ? `distinct(${rows}.map((p) -> p.${choices.pick(["x", "y"])}))` : rows;
}

export function search(choices: Choices): string {
  const graph = choices.chance(0.25) ? words : numbers;
  const node = (): string => choices.pick(graph.nodes);
  const starts = choices.oneOf(
    [6, () => "edge"],
    [1, () => choices.pick(graph.links)],
    [1, () => `edge.filter((e) -> e.x == ${node()})`],
    [1, () => `edge.filter((e) -> e.x in ${someOf(choices, graph.kind, node)})`],
    [1, () => "edge.map((e) -> (x = e.x, y = e.x))"],
  );
  const arms = choices.several([1, 1, 1, 2], () => arm(choices, graph));
  return `let edge = ${choices.pick(graph.links)}
let walks = fix(${starts}.map((e) -> (x = e.x, y = e.y, path = [e.x], closed = e.x == e.y)), (r) ->
  ${combined(choices, arms, choices.chance(0.5))})
${severalReaders(choices, (inner) => reader(inner, graph))}`;
}
