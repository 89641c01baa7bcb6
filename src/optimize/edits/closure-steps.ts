// Builds other steps for a closure, which give the same rows since its composition is associative.
import type { Equation, Range, Select } from "../../normalize/ir.js";
import { withFreshAliases } from "../../normalize/walk.js";
import type { Composition } from "../analysis/closure.js";
import { inlined } from "./selects.js";

/** The step that adds one row of `edges` at one end of each chain. */
export function growingAt({ select }: Composition, end: Range, edges: readonly Select[]): Select[] {
  return edges.map((edge) => withFreshAliases(inlined(select, end, edge)));
}

/** The same closure, grown at its other end, so that the step carries the far columns instead of the near ones. */
export function flipped(equation: Equation, composition: Composition): Equation {
  return { ...equation, step: growingAt(composition, composition.near, equation.base) };
}
