// SQL gives an aggregate to the innermost query whose columns it mentions. An argument can lose its last mention of the
// subquery's own rows as it is written, since `o.x * null` is written as NULL. It then gets one back:
//
//   (SELECT sum(r.x) FROM o)   becomes   (SELECT sum(CASE WHEN o.x IS NULL THEN r.x ELSE r.x END) FROM o)
import type { Scalar, Select } from "../../../normalize/ir.js";
import { aliasesOf, freeAliases, scalarsOf, visit } from "../../../normalize/walk.js";
import { cases, compare } from "../expressions/fragments.js";
import type { Operand } from "../expressions/syntax.js";
import { partsOf } from "../prune.js";
import { explained, type Part } from "../tree.js";
import type { SelectWriter } from "./select.js";

function mentions(part: Part, names: readonly string[]): boolean {
  return typeof part === "string" ? names.includes(part) : partsOf(part).some((inner) => mentions(inner, names));
}

/** One that the select reads anyway, since a copy of a table may hold no other. */
function ownColumn(select: Select): Scalar | undefined {
  const own = aliasesOf(select.ranges);
  let found: Scalar | undefined;
  for (const scalar of scalarsOf(select)) {
    visit(scalar, (inner) => (found ??= inner.kind === "column" && own.has(inner.alias) ? inner : undefined));
  }
  return found;
}

/** The argument of an aggregate over a subquery's rows, once the writer has that subquery's FROM. */
export function aggregateArgument(writer: SelectWriter, select: Select, argument: Scalar): Operand {
  const written = writer.operand(argument);
  const own = aliasesOf(select.ranges);
  const names = [...own].map((alias) => writer.nameOf(alias));
  if ([...freeAliases([argument])].every((alias) => own.has(alias)) || mentions(written.sql, names)) return written;
  const column = ownColumn(select);
  if (!column) return written;
  const { stored, sql: value } = writer.operand(column);
  const anchored = cases([[compare(stored ?? value, "IS", "NULL"), written.sql]], written.sql);
  return writer.scope.dialect.values.computed(
    explained(anchored, "mentions the rows of this subquery, or the aggregate would belong to the outer query"),
    written.type,
  );
}
