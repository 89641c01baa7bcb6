// Datalog has no conditional, so `if`, `||` and nulls split a rule into cases. These functions narrow and merge them.
import type { ScalarType } from "../../language/types.js";
import { freshCell, nullCell, one, sameCell, zero, type Cell } from "./cells.js";
import { helper, type DatalogContext } from "./context.js";
import { compare, type Cases, type Literal } from "./tree.js";
import { boundBy, evident } from "./variables.js";

/** The cell that a scalar has in each of the cases. */
export interface Outcome {
  readonly cases: Cases;
  readonly cell: Cell;
}

const mostCases = 6;

/** Adds the literals to each case. */
export function where(cases: Cases, ...literals: Literal[]): Cases {
  if (literals.some((literal) => evident(literal) === false)) return [];
  const open = literals.filter((literal) => evident(literal) === undefined);
  return cases.map((body) => [...body, ...open]);
}

/**
 * The union of the cases. Many become one helper predicate, so that a further split adds rules and does not double
 * them.
 */
export function either(context: DatalogContext, alternatives: readonly Cases[]): Cases {
  const cases = alternatives.flat();
  if (cases.length <= mostCases) return cases;
  const [first = [], ...others] = cases.map(boundBy);
  const common = [...first].filter((one) => others.every((bound) => bound.has(one)));
  return [[helper(context, "case", common, cases)]];
}

export function wherePresent(cases: Cases, ...cells: readonly Cell[]): Cases {
  return where(cases, ...cells.map(({ missing }) => compare(missing, "=", zero)));
}

/** The cases in which any of the cells is null. */
export function whereNull(cases: Cases, ...cells: readonly Cell[]): Cases {
  return cells.flatMap(({ missing }) => where(cases, compare(missing, "=", one)));
}

/** One outcome for all the branches: a fresh cell, which each branch's cases bind to that branch's cell. */
export function mergeOutcomes(context: DatalogContext, type: ScalarType, outcomes: readonly Outcome[]): Outcome {
  const possible = outcomes.filter(({ cases }) => cases.length > 0);
  if (possible.length <= 1) return possible[0] ?? { cases: [], cell: nullCell(type) };
  const cell = freshCell("value", { ...type, nullable: possible.some((outcome) => outcome.cell.missing !== zero) });
  const bound = possible.map((outcome) => where(outcome.cases, ...sameCell(cell, outcome.cell)));
  return { cases: either(context, bound), cell };
}
