// Makes a recursion over bags one over sets, which ends on cyclic data and which the other rewrites can work on.
// Side condition: every way from its bags to the result passes a point that ignores duplicates.
import { ignoresDuplicatesOf } from "../analysis/duplicates.js";
import { rewriteRecursions } from "../edit.js";
import type { Rewrite } from "../rewrite.js";
import { usesIn } from "../analysis/uses.js";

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
