import type { Program } from "../normalize/ir.js";
import type { Applied, Declined, Rewrite, RewriteTarget } from "./rewrite.js";
import { bagToSet } from "./rewrites/bag-to-set.js";
import { best } from "./rewrites/best/best.js";
import { pathVisits } from "./rewrites/best/visits.js";
import { bounds } from "./rewrites/bounds/bounds.js";
import { components } from "./rewrites/components.js";
import { cycles } from "./rewrites/cycles/cycles.js";
import { inlineLinks } from "./rewrites/inline-links.js";
import { invariants } from "./rewrites/invariants.js";
import { linearize } from "./rewrites/linearize.js";
import { partition } from "./rewrites/partition.js";
import { pathSelection, selection } from "./rewrites/selection/selection.js";
import { separate } from "./rewrites/separate/separate.js";
import { sharedJoins } from "./rewrites/shared-joins.js";
import { stringCodes } from "./rewrites/string-codes.js";
import { unfold } from "./rewrites/unfold.js";
import { unusedColumns } from "./rewrites/unused-columns.js";
import { valueLists } from "./rewrites/value-lists.js";

export type { Applied, Declined, RewriteTarget } from "./rewrite.js";

export interface Optimized {
  readonly program: Program;
  readonly applied: Applied[];
  readonly declined: Declined[];
}

/** An engine that can iterate any recursion, and is not known to gain from integer codes. */
export const iteratingTarget: RewriteTarget = {
  setRecursion: true,
  best: true,
  generalRecursion: true,
  codesStrings: false,
  codesClosures: false,
  partitionsClosures: false,
  elementTypes: [],
  indexLookups: null,
};

// The first five simplify a recursion, so that the side conditions of the others hold more often.
const rewrites: readonly Rewrite[] = [
  components,
  unusedColumns,
  bagToSet,
  linearize,
  unusedColumns,
  separate,
  selection,
  bounds,
  pathVisits,
  pathSelection,
  cycles,
  best,
  inlineLinks,
  unfold,
  sharedJoins,
  invariants,
  stringCodes,
  partition,
  valueLists,
  unusedColumns,
];

export function optimize(program: Program, target: RewriteTarget = iteratingTarget): Optimized {
  const applied: Applied[] = [];
  const declined: Declined[] = [];
  if (!program.definitions.some(({ kind }) => kind === "recursion")) return { program, applied, declined };
  for (const { name, apply } of rewrites) {
    program = apply(program, {
      target,
      note: (origin, detail) => applied.push({ rewrite: name, origin, detail }),
      decline: (origin, detail) => declined.push({ rewrite: name, origin, detail }),
    });
  }
  return { program, applied, declined };
}
