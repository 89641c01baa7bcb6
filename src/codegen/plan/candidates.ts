// The programs that give a query's rows, best first. A dialect takes the first that it can serve.
import { mayNeverEnd } from "../../normalize/hazards.js";
import type { Program } from "../../normalize/ir.js";
import { normalizeInStages } from "../../normalize/normalize.js";
import { optimize, type Applied, type Optimized, type RewriteTarget } from "../../optimize/optimize.js";
import type { NamedQuery } from "../../typecheck/ir.js";

/** The rewrites that can make a query over an infinite relation end. */
const terminating: ReadonlySet<string> = new Set(["bounds", "best", "bag-to-set", "unused-columns", "selection"]);

/** Whether only `candidate` has a rewrite that can make a `fix` which may never end do so. */
function terminatesMoreOften(candidate: Optimized, other: Optimized): boolean {
  const isShared = ({ rewrite, origin }: Applied): boolean =>
    other.applied.some((one) => one.rewrite === rewrite && one.origin.span === origin.span);
  return candidate.applied.some(
    (one) => terminating.has(one.rewrite) && mayNeverEnd(one.origin.violations) && !isShared(one),
  );
}

/** Without a target, the programs are not optimized. */
export function candidatesFor(query: NamedQuery, target: RewriteTarget | null): Optimized[] {
  const versionsOf = (program: Program): [Optimized, ...Optimized[]] => {
    const plain = { program, applied: [], declined: [] };
    return target ? [optimize(program, target), plain] : [plain];
  };
  const { program, eager } = normalizeInStages(query);
  const exact = versionsOf(program);
  if (!eager) return exact;
  const wide = versionsOf(eager());
  return terminatesMoreOften(wide[0], exact[0]) ? [...wide, ...exact] : [...exact, ...wide];
}
