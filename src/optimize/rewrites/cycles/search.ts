// Recognizes a search for cycles: a walk whose readers want only the rows that have come back to where they started.
import { at, known } from "../../../diagnostics/unreachable.js";
import { operators } from "../../../language/operators.js";
import { sameBase } from "../../../language/types.js";
import type { Equation, Range, Recursion, Scalar, Select } from "../../../normalize/ir.js";
import { alike, columnOf, equalitySides } from "../../../normalize/scalars.js";
import { isLinear } from "../../../normalize/shape.js";
import { some } from "../../../normalize/walk.js";
import { columnsMentioned, equalsOf, isColumn, isOperation } from "../../analysis/conditions.js";
import type { Demand } from "../../analysis/demand.js";
import { carriedColumns, computedColumns } from "../../analysis/lineage.js";
import { armsIn, soleEquation } from "../../analysis/uses.js";
import { labelsOf } from "../../rewrite.js";
import { alignedLink, linkIn } from "./links.js";

interface Ends {
  /** A carried column, or the one literal or param that every walk starts from. */
  readonly start: number | Scalar;
  /** The column that the steps move along the links. */
  readonly node: number;
}

export interface CycleSearch extends Ends {
  readonly equation: Equation;
  /** The link of each step arm. An arm that stays at its node has none. */
  readonly links: ReadonlyMap<Select, Select>;
  /** For each reader's demand, the link by which it goes from `node` to `start`, or null where the two are equal. */
  readonly closings: readonly (Select | null)[];
}

/** Where the row that an arm gives started. */
export function startIn({ start }: Ends, { outputs }: Select): Scalar {
  return typeof start === "number" ? at(outputs, start) : start;
}

function atomOf({ ranges }: Select, { relation }: Equation): Range {
  return known(ranges.find((range) => range.relation === relation));
}

/** The columns of these ranges that the conditions equate with a value. */
function columnsEqualTo(value: Scalar, where: readonly Scalar[], ranges: readonly Range[]): Scalar[] {
  return equalsOf(value, where).filter(
    (one) => one.kind === "column" && ranges.some(({ alias }) => alias === one.alias),
  );
}

/** Null for an arm that stays at its node, and undefined for one that does not follow a link. */
function linkOf(arm: Select, equation: Equation, node: number): Select | null | undefined {
  const atom = atomOf(arm, equation);
  const to = at(arm.outputs, node);
  if (isColumn(to, atom.alias, node)) return null;
  const ranges = arm.ranges.filter((range) => range !== atom);
  return columnsEqualTo(columnOf(atom, node), arm.where, ranges).flatMap(
    (from) => linkIn({ ranges, where: arm.where }, from, to) ?? [],
  )[0];
}

/** Whether a condition is a column such as `closed`, which each arm sets to `false` or to `node == start`. */
function isClosedFlag(condition: Scalar, { self }: Demand, equation: Equation, ends: Ends): boolean {
  if (condition.kind !== "column" || condition.alias !== self.alias) return false;
  return armsIn(equation).every((arm) => {
    const flag = at(arm.outputs, condition.index);
    const compares = ([a, b]: readonly [Scalar, Scalar]): boolean =>
      alike(a, at(arm.outputs, ends.node)) && alike(b, startIn(ends, arm));
    return flag.kind === "literal"
      ? flag.value !== true
      : isOperation(flag, "equal") && equalitySides(flag).some(compares);
  });
}

/** How a demand closes the walk, as in `CycleSearch.closings`. Undefined if it does not. */
function closingOf(demand: Demand, equation: Equation, ends: Ends): Select | null | undefined {
  const { self, ranges, where } = demand;
  const start = typeof ends.start === "number" ? columnOf(self, ends.start) : ends.start;
  const node = columnOf(self, ends.node);
  if (!sameBase(start.type, node.type)) return undefined;
  if (equalsOf(node, where).some((one) => alike(one, start))) return null;
  if (where.some((one) => isClosedFlag(one, demand, equation, ends))) return null;
  const walked = equation.step.flatMap((arm) =>
    arm.ranges.some(({ relation }) => relation === equation.relation) ? (linkOf(arm, equation, ends.node) ?? []) : [],
  );
  return columnsEqualTo(node, where, ranges)
    .flatMap((from) => columnsEqualTo(start, where, ranges).flatMap((to) => linkIn(demand, from, to) ?? []))
    .find((link) => walked.some((other) => alignedLink(other, link)));
}

/** The literals and params that every base arm starts from. */
function givenStarts({ base }: Equation, node: number): Scalar[] {
  const named = base.map(({ where, outputs }) =>
    [at(outputs, node), ...where.flatMap(equalitySides).map(([value]) => value)].filter(
      ({ kind }) => kind === "literal" || kind === "param",
    ),
  );
  return (named[0] ?? []).filter((value) => named.every((values) => values.some((one) => alike(one, value))));
}

/** A bound of more links than this leaves a search free to grow past any cost of finding the cycles. */
const shortWalk = 12n;

/**
 * The columns, other than the ends, by which a step rejects rows: a cost, a time or a small depth. The search may then
 * cost far less than a walk over all the links.
 */
function pruningColumns(equation: Equation, { start, node }: Ends): number[] {
  const counts = (index: number): boolean =>
    equation.step.every(({ outputs }) => {
      const output = at(outputs, index);
      return !isOperation(output, "add")
        ? output.type.base === "List"
        : output.operands.some((one) => one.kind === "literal" && one.value === 1n);
    });
  const isLong = (one: Scalar): boolean =>
    one.kind === "literal" && typeof one.value === "bigint" && one.value > shortWalk;
  return equation.step.flatMap((arm) => {
    const { alias } = atomOf(arm, equation);
    const compares = (one: Scalar, index: number): boolean =>
      one.kind === "operation" &&
      (operators[one.operator].movement.kind === "comparison" || one.operator === "equal") &&
      columnsMentioned([one], alias).has(index) &&
      !(counts(index) && one.operands.some(isLong));
    return [...columnsMentioned(arm.where, alias)].filter(
      (index) =>
        index !== start &&
        index !== node &&
        at(equation.relation.columns, index).type.base !== "Bool" &&
        arm.where.some((condition) => some(condition, (one) => compares(one, index))),
    );
  });
}

/** The search, or the condition that fails. Undefined if no reader asks for cycles. */
export function cycleSearchIn(recursion: Recursion, demands: readonly Demand[]): CycleSearch | string | undefined {
  const relation = demands[0]?.self.relation;
  const equation = recursion.equations.find((one) => one.relation === relation);
  if (!relation || !equation) return undefined;
  const carried = [...carriedColumns(recursion, relation).keys()];
  const computed = computedColumns(recursion, relation);
  const candidates = [...relation.columns.keys()]
    .filter((node) => !carried.includes(node) && !computed.has(node))
    .flatMap((node) => [...carried, ...givenStarts(equation, node)].map((start): Ends => ({ start, node })));
  const closes = (demand: Demand, ends: Ends): boolean =>
    demand.self.relation === relation && closingOf(demand, equation, ends) !== undefined;
  if (!candidates.some((ends) => demands.some((demand) => closes(demand, ends)))) return undefined;
  const ends = candidates.find((one) => demands.every((demand) => closes(demand, one)));
  if (!ends) return "another reader needs the walks that do not come back";
  if (!soleEquation(recursion) || !isLinear(recursion)) return "the recursion is mutual or not linear";

  const links = new Map<Select, Select>();
  for (const arm of equation.step) {
    const link = linkOf(arm, equation, ends.node);
    if (link === undefined)
      return `a step does not take ${labelsOf(relation, [ends.node])} along a link, by \`==\` and without arithmetic`;
    if (link) links.set(arm, link);
  }
  const pruning = new Set(pruningColumns(equation, ends));
  if (pruning.size > 0)
    return `a condition on ${labelsOf(relation, pruning)} may already cut the search to less than finding the cycles costs`;
  return { ...ends, equation, links, closings: demands.map((demand) => closingOf(demand, equation, ends) ?? null) };
}
