// distinct(R) with R = B ⊎ step(R) becomes distinct(R) with R = B ∪ step(R). The recursion then ends on cyclic data,
// and the rewrites that need a set can work on it.
// Side condition: on every path from R to the result, something such as `distinct` or `min` ignores duplicates.
import { ignoresDuplicatesOf, sinksIgnoreDuplicates } from "../analysis/duplicates.js";
import { consumersOf, usesIn } from "../analysis/uses.js";
import { rewriteRecursions } from "../edits/program.js";
import type { Rewrite } from "../rewrite.js";

export const bagToSet: Rewrite = {
  name: "bag-to-set",
  apply: (original, { target, note, decline }) =>
    rewriteRecursions(original, (recursion, program) => {
      const bags = recursion.equations.filter(({ category }) => category === "bag");
      const uses = usesIn(program);
      const counted = bags.find(({ relation }) => !ignoresDuplicatesOf(uses, relation));
      if (bags.length === 0) return undefined;
      if (counted || !target.setRecursion) {
        const readers = bags.flatMap(({ relation }) => consumersOf(uses, recursion, relation));
        const reason = counted
          ? `another reader counts the duplicates of \`${counted.relation.name}\``
          : "the engine has no recursion that drops duplicates";
        if (readers.some(({ sink }) => sinksIgnoreDuplicates(uses, [sink]))) decline(recursion.origin, reason);
        return undefined;
      }
      note(recursion.origin, "keeps each row once, since nothing counts duplicates");
      return [{ ...recursion, equations: recursion.equations.map((equation) => ({ ...equation, category: "set" })) }];
    }),
};
