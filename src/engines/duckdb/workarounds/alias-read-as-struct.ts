// In a subquery, DuckDB reads `p.x` as a field of the struct `p` if an inner table has a column called `p`, and not as
// a column of the outer row `p`. So an alias that a subquery mentions gets a suffix: `p` becomes `p_row`.
import { freeAliases, scalarsOf, subqueriesIn } from "../../../normalize/walk.js";
import type { Workaround } from "../../../codegen/workaround.js";

export const aliasReadAsStruct: Workaround = {
  renameAliases(select) {
    const mentioned = freeAliases(subqueriesIn(scalarsOf(select)).flatMap(scalarsOf));
    return new Map([...mentioned].map((alias) => [alias, `${alias.name}_row`]));
  },
};
