// Finds the links that lie on a cycle, by three linear recursions. Every cycle has a least node m, and can be walked
// from m without passing a lesser one. So the walks start only from nodes that could be such an m, and stop at any
// lesser node. Where the links all lead up the order of the nodes, or all down, no walk starts.
import { at } from "../../../diagnostics/unreachable.js";
import { intType, type ScalarType } from "../../../language/types.js";
import type { Definition, Equation, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { columnOf, columnsOf, literal, operation, rangeOver, scan, test } from "../../../normalize/scalars.js";
import { unionView } from "../../edits/selects.js";
import { equal, widestLinks, withLink } from "./links.js";

/**
 * How many links must lead back from m without passing a lesser node. This rules out the low points of a chain that
 * zigzags upwards, from each of which the walk forwards would run to its end.
 */
const probeLength = 6n;

function atLeast(a: Scalar, b: Scalar): Scalar {
  return test("greaterOrEqual", a, b);
}

/** The set of the links `(from, to)` that lie on a cycle, and the definitions that give it. */
export function cyclicLinks(
  recursion: Recursion,
  links: readonly Select[],
  type: ScalarType,
): { relation: Relation; definitions: Definition[] } {
  const { name } = at(recursion.equations, 0).relation;
  const nodes = (suffix: string, ...labels: string[]): Relation => ({
    name: `${name}_${suffix}`,
    columns: labels.map((label) => ({ label, type })),
  });
  const set = (relation: Relation, base: Select, step: Select): Recursion => {
    const equation: Equation = { relation, category: "set", base: [base], step: [step] };
    return { ...recursion, equations: [equation] };
  };
  const widest = widestLinks(links);
  const graph = unionView(nodes("graph", "source", "target"), widest, true);
  // One link is read in place, so that the walks can use its table's indexes.
  const link = widest.length === 1 ? at(widest, 0) : scan(graph.relation, "link");

  const lows = nodes("lows", "low", "node");
  const probe = rangeOver({ ...lows, columns: [...lows.columns, { label: "links", type: intType }] }, "probe");
  const [low, behind, count] = columnsOf(probe) as [Scalar, Scalar, Scalar];
  const probing = set(
    probe.relation,
    withLink([], link, (from, to) => ({ where: [atLeast(to, from)], outputs: [from, from, literal(0n, intType)] })),
    withLink([probe], link, (from, to) => ({
      where: [equal(to, behind), atLeast(from, low), test("less", count, literal(probeLength, intType))],
      outputs: [low, from, operation("add", [count, literal(1n, intType)], intType)],
    })),
  );

  const ahead = rangeOver(nodes("ahead", "low", "node"), "ahead");
  const [start, reached] = [columnOf(ahead, 0), columnOf(ahead, 1)];
  const forwards = set(
    ahead.relation,
    { ranges: [probe], where: [equal(count, literal(probeLength, intType))], outputs: [low, low] },
    withLink([ahead], link, (from, to) => ({
      where: [equal(from, reached), atLeast(to, start)],
      outputs: [start, to],
    })),
  );

  const back = rangeOver(nodes("back", "low", "source", "target"), "back");
  const [goal, source, target] = columnsOf(back) as [Scalar, Scalar, Scalar];
  const backwards = set(
    back.relation,
    withLink([ahead], link, (from, to) => ({
      where: [equal(from, reached), equal(to, start)],
      outputs: [start, from, to],
    })),
    withLink([back, ahead], link, (from, to) => ({
      where: [equal(to, source), equal(start, goal), equal(reached, from)],
      outputs: [goal, from, to],
    })),
  );

  const relation = nodes("cyclic", "source", "target");
  const cyclic = unionView(relation, [{ ranges: [back], where: [], outputs: [source, target] }], true);
  return { relation, definitions: [graph, probing, forwards, backwards, cyclic] };
}
