// One recursion { A = B₁ ∪ f(A), C = B₂ ∪ g(A, C), D = h(C, D) } becomes A = B₁ ∪ f(A) and then C = B₂ ∪ g(A, C), if
// nothing else reads D. Each part is smaller, and often no longer mutual.
// Side condition: the recursion is in rule form. Its least fixed point is then that of its strata, taken in order.
import { consumersOf, usesIn } from "../analysis/uses.js";
import { rewriteRecursions } from "../edits/program.js";
import { strataOf } from "../edits/strata.js";
import type { Rewrite } from "../rewrite.js";

export const components: Rewrite = {
  name: "components",
  apply: (original, { note }) =>
    rewriteRecursions(original, (recursion, program) => {
      const { equations, origin } = recursion;
      const uses = usesIn(program);
      const roots = equations.filter(({ relation }) => consumersOf(uses, recursion, relation).length > 0);
      const parts = strataOf(recursion, roots);
      const names = parts.map((part) =>
        (part.kind === "view" ? [part] : part.equations).map((one) => one.relation.name),
      );
      if (parts[0]?.kind === "recursion" && names[0]?.length === equations.length) return undefined;
      const unused = equations.length - names.flat().length;
      const order = names.map((part) => part.map((name) => `\`${name}\``).join(" with ")).join(", then ");
      note(origin, `computes ${order}${unused > 0 ? `, and drops ${unused} that nothing reads` : ""}`);
      return parts;
    }),
};
