import type { Program } from "../normalize/ir.js";
import { bagToSet } from "./rewrites/bag-to-set.js";
import { best } from "./rewrites/best/best.js";
import { bounds } from "./rewrites/bounds/bounds.js";
import { components } from "./rewrites/components.js";
import { ruleRecursions } from "./edit.js";
import { invariants } from "./rewrites/invariants.js";
import { linearize } from "./rewrites/linearize.js";
import type { Applied, Rewrite, Target } from "./rewrite.js";
import { selection, separate } from "./rewrites/selection/selection.js";
import { sharedJoins } from "./rewrites/shared-joins.js";
import { stringCodes } from "./rewrites/string-codes.js";
import { unfold } from "./rewrites/unfold.js";
import { unusedColumns } from "./rewrites/unused-columns.js";

export type { Applied, Target } from "./rewrite.js";

export interface Optimized {
  readonly program: Program;
  readonly applied: Applied[];
}

/** Serves any recursion, and is not known to gain from integer codes. */
export const iteratingTarget: Target = { setRecursion: true, best: true, generalRecursion: true, codesStrings: false };

// The first five bring a recursion into the shape in which the others can see the most.
const rewrites: readonly Rewrite[] = [
  components,
  unusedColumns,
  bagToSet,
  linearize,
  unusedColumns,
  separate,
  selection,
  bounds,
  best,
  unfold,
  sharedJoins,
  invariants,
  stringCodes,
  unusedColumns,
];

export function optimize(program: Program, target: Target = iteratingTarget): Optimized {
  const applied: Applied[] = [];
  if (ruleRecursions(program).length === 0) return { program, applied };
  for (const { name, apply } of rewrites) {
    program = apply(program, { target, note: (origin, detail) => applied.push({ rewrite: name, origin, detail }) });
  }
  return { program, applied };
}
