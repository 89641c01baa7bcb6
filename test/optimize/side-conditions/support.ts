// Each test in this folder is named for one condition of a rewrite, and shows a program that the condition is there for.
import { expect, test } from "vitest";
import type { RewriteTarget } from "../../../src/optimize/optimize.js";
import { optimized, useRowCheck } from "../harness.js";

/** A factor by which the ids 1 and 6 of `roots` can be multiplied, but not its 99. */
export const huge = "1000000000000000000";

/** Rows from the edges that leave a root. The join excludes the root 99, which has no edge. */
export const rooted = (row: string) => `(for o in roots, s in e where o.id == s.x yield ${row})`;

/** The set of the rows of `base`, each followed by any number of `edges`. */
export const walk = (base: string, edges = "e") => `fix(${base}, (r) -> distinct(follow(r, ${edges})))`;

/** The rewrites that apply, their notes, and the program that they give. */
function account(source: string, target: Partial<RewriteTarget>): string {
  const { rewrites, details, text } = optimized(source, target);
  return [...rewrites, details, text].join("\n");
}

/** Opens the engines, and gives the kinds of test. Each compares the rows with the reference evaluator's. */
export function useConditions() {
  const expectRows = useRowCheck();
  return {
    /** Without the condition the rows are wrong, or the run fails. */
    keepsRows(condition: string, source: string, finite = source): void {
      test(condition, () => expectRows(source, finite));
    },
    /** Without the condition the optimizer does something that costs time, or that the target cannot run. */
    avoids(condition: string, source: string, unwanted: RegExp, target: Partial<RewriteTarget> = {}): void {
      test(condition, async () => {
        await expectRows(source);
        expect(account(source, target)).not.toMatch(unwanted);
      });
    },
    /** The condition fails, and `explain` says so. */
    declines(condition: string, source: string, reason: RegExp, target: Partial<RewriteTarget> = {}): void {
      test(condition, async () => {
        await expectRows(source);
        expect(optimized(source, target).reasons).toMatch(reason);
      });
    },
    /** Without the condition the optimizer passes over a better way. */
    prefers(condition: string, source: string, wanted: RegExp, target: Partial<RewriteTarget> = {}): void {
      test(condition, async () => {
        await expectRows(source);
        expect(account(source, target)).toMatch(wanted);
      });
    },
  };
}
