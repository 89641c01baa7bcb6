// distinct(R) with R = B ⊎ step(R) becomes distinct(R) with R = B ∪ step(R). The recursion then ends on cyclic data,
// and the rewrites that need a set can work on it.
// Side condition: on every path from R to the result, something such as `distinct` or `min` ignores duplicates.
import { ignoresDuplicatesOf } from "../analysis/duplicates.js";
import { usesIn } from "../analysis/uses.js";
import { rewriteRecursions } from "../edits/program.js";
import type { Rewrite } from "../rewrite.js";

export const bagToSet: Rewrite = {
  name: "bag-to-set",
  apply: (original, { target, note }) =>
    rewriteRecursions(original, (recursion, program) => {
      const bags = recursion.equations.filter(({ category }) => category === "bag");
      if (!target.setRecursion || bags.length === 0) return undefined;
      if (!bags.every(({ relation }) => ignoresDuplicatesOf(usesIn(program), relation))) return undefined;
      note(recursion.origin, "keeps each row once, since nothing counts duplicates");
      return [{ ...recursion, equations: recursion.equations.map((equation) => ({ ...equation, category: "set" })) }];
    }),
};
