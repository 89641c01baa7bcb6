// A recursive CTE whose last column is the number of the round that added the row.
import { at } from "../../../diagnostics/unreachable.js";
import { intType, type Column } from "../../../language/types.js";
import type { Relation, Scalar, Select } from "../../../normalize/ir.js";
import { columnOf, literal, operation, scan, test } from "../../../normalize/scalars.js";
import { filteredRoute, type Route } from "./route.js";

export const roundColumn: Column = { label: "round", type: intType };

export function inRound(arm: Select, round: Scalar): Select {
  return { ...arm, outputs: [...arm.outputs, round] };
}

export function inFirstRound(arm: Select): Select {
  return inRound(arm, literal(0n, intType));
}

export function following(round: Scalar): Scalar {
  return operation("add", [round, literal(1n, intType)], intType);
}

export function lastRound(state: Relation): Scalar {
  const all = scan(state);
  const select = { ...all, outputs: [at(all.outputs, state.columns.length - 1)] };
  return { kind: "subquery", aggregate: "max", select, type: intType };
}

/** The same route, for only the rows of the last round that `state` holds, or only those before it. */
export function byLastRound(route: Route, operator: "equal" | "less", state: Relation): Route {
  return filteredRoute(route, (range) => test(operator, columnOf(range, state.columns.length - 1), lastRound(state)));
}
