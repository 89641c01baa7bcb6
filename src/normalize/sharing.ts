// When a query gets a definition of its own, rather than being copied into the join that reads it.
import type { Query } from "../typecheck/ir.js";
import { partsOf, type IrNode } from "../typecheck/nodes.js";
import { freeIn } from "../typecheck/uses.js";
import type { Scalar } from "./ir.js";
import type { FlatRows } from "./rows.js";
import { heavy, isHeavy } from "./shape.js";
import { subqueriesIn, weightOf, weightOfSelect } from "./walk.js";

// Past these, a query is named rather than copied. A union that a step reads may have more arms, since naming it
// would take the recursion out of rule form.
const spread = { closed: 4, open: 64 };
const selectWeight = { light: 40, most: 600 };

export const viewNames: Partial<Record<Query["kind"], string>> = {
  distinct: "distinct_rows",
  union: "combined",
  unionAll: "combined",
  except: "remaining",
  intersect: "common",
  group: "grouped",
  limit: "first_rows",
  offset: "later_rows",
};

export function isOpen(node: IrNode): boolean {
  const { rows, parameters } = freeIn(node);
  return rows.length + parameters.length > 0;
}

export function overflows({ arms }: FlatRows): boolean {
  return arms.some((arm) => isHeavy(arm) || weightOfSelect(arm) > selectWeight.most + arm.outputs.length);
}

/** A filter or projection of one relation. Naming it would only hide the table's indexes. */
export function isLight({ arms: [arm, ...others] }: FlatRows): boolean {
  if (!arm) return true;
  const small = arm.ranges.length <= 1 && weightOfSelect(arm) <= selectWeight.light + arm.outputs.length;
  return others.length === 0 && small && subqueriesIn([...arm.where, ...arm.outputs]).length === 0;
}

/** Whether a union has few enough arms to be spread over what reads it, where that is itself written `copies` times. */
export function spreads(query: Query, { arms }: FlatRows, copies: number): boolean {
  return arms.length <= 1 || arms.length * copies <= spread[isOpen(query) ? "open" : "closed"];
}

/** Whether a value that is used twice should be computed once. Engines are slow to plan many copies of a subquery. */
export function isWorthSharing(scalar: Scalar): boolean {
  return weightOf(scalar) > heavy.scalar || subqueriesIn([scalar]).length > 3;
}

const deepest = 300;

/** Closed queries along the long chains among these nodes, deepest first. Naming them first bounds the stack. */
export function cutPoints(nodes: readonly IrNode[]): Query[] {
  const depths = new Map<IrNode, number>();
  const cuts: Query[] = [];
  for (const node of nodes) {
    const depth = partsOf(node).reduce((most, part) => Math.max(most, depths.get(part) ?? 0), 0) + 1;
    if (depth > deepest && "columns" in node && !isOpen(node)) cuts.push(node);
    else depths.set(node, depth);
  }
  return cuts;
}
