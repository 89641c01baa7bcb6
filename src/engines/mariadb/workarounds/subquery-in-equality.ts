// MariaDB refuses a correlated EXISTS with an equality that holds a subquery of its own. It takes the same equality
// under IS TRUE:
//   EXISTS (… WHERE a = (SELECT …))   becomes   EXISTS (… WHERE (a = (SELECT …)) IS TRUE)
import { equalitySides } from "../../../normalize/scalars.js";
import { subqueriesIn } from "../../../normalize/walk.js";
import { Binding, explained, sqlAt } from "../../../codegen/sql/tree.js";
import type { Workaround } from "../../../codegen/workaround.js";

const comparison = sqlAt(Binding.comparison);

export const subqueryInEquality: Workaround = {
  writeSubquery(subquery, write, writer) {
    const { select } = subquery;
    const hidden = select.where.filter((one) => subqueriesIn([one]).length > 0 && equalitySides(one).length > 0);
    const where = select.where.filter((one) => !hidden.includes(one));
    const clauses = write({ ...subquery, select: { ...select, where } });
    const tests = hidden.map((one) =>
      explained(
        comparison`(${writer.condition(one)}) IS TRUE`,
        "without IS TRUE the engine refuses a subquery in this equality",
      ),
    );
    return { ...clauses, where: [...clauses.where, ...tests] };
  },
};
