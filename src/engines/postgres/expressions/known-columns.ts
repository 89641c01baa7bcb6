// Columns whose storage the declaration gives.
import { storageOf, type Storage } from "../../../language/storage.js";
import type { AtomName } from "../../../language/types.js";
import type { Template, Templates } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, call, cast, compare } from "../../../codegen/sql/expressions/fragments.js";
import { exactColumn, narrowColumn, type KnownColumns } from "../../../codegen/sql/expressions/known-columns.js";
import { elementOf, withoutCast } from "../../../codegen/sql/expressions/operands.js";
import type { Operand, OutputRole } from "../../../codegen/sql/expressions/syntax.js";
import { explained, type Fragment } from "../../../codegen/sql/tree.js";

/** For each type, the dialect's own name for it, and then those that compare as it does. */
const ordinaryTypes: Readonly<Partial<Record<AtomName, readonly string[]>>> = {
  Int: ["bigint", "integer", "smallint"],
  Float: ["double precision"],
  Decimal: ["numeric"],
  Bool: ["boolean"],
  String: ["text", "varchar"],
  Date: ["date"],
  Uuid: ["uuid"],
};

/** Their own `=` takes some different texts as equal, or takes no text at all. */
const castToCompare = ["char", "bpchar", "citext", "enum"];

export const knownColumns: KnownColumns = (context, column, { name, size, domain, collation }) => {
  const { type, dialect } = context;
  const { base } = elementOf(type);
  if (collation) return undefined;
  const names = ordinaryTypes[base] ?? [];
  if (name === names[0] && size.length === 0 && !domain) return exactColumn(column);
  if (names.includes(name) && type.base !== "List") return narrowColumn(context, column);
  const needsOnlyCast = base === "String" && (names.includes(name) || castToCompare.includes(name));
  return needsOnlyCast ? { sql: cast(column, dialect.typeName(type)), stored: column } : undefined;
};

/**
 * The collations that come with PostgreSQL are all deterministic. No other is taken to be: a declaration that is typed
 * by hand may well lack the word for it, and emitted SQL would then match too much.
 */
function isDeterministic({ collation = "", nondeterministic }: Storage): boolean {
  return (
    !nondeterministic && /^(C|POSIX|ucs_basic|pg_c_utf8|unicode|.*-x-icu|[a-z]{2,3}_[A-Z]{2}\b.*)$/.test(collation)
  );
}

/** Equality of a String column that is not ordinary, in the way that its index serves. Undefined if there is no better. */
export function knownTextMatch(column: Fragment, left: Operand, right: Operand): Fragment | undefined {
  const [storage, other] = [storageOf(left.storage), storageOf(right.storage)];
  if (!storage) return undefined;
  const holdsText = (one: Storage | undefined): boolean => one?.name === "text" || one?.name === "varchar";
  if (holdsText(storage) && isDeterministic(storage)) {
    if (!right.stored) return compare(column, "=", right.untyped ?? withoutCast(right));
    return holdsText(other) && other?.collation === storage.collation ? compare(column, "=", right.stored) : undefined;
  }
  if (right.stored || storage.collation || !castToCompare.includes(storage.name)) return undefined;
  const exact = compare(left.sql, "=", right.untyped ?? withoutCast(right));
  // A text that is none of an enum's labels could not be cast to it.
  if (storage.name === "enum") return exact;
  const own = compare(column, "=", right.bare ?? cast(right.sql, storage.name === "citext" ? "citext" : "bpchar"));
  // The planner takes IS NOT NULL to hold for nearly all rows, which keeps its estimates.
  const again = compare(call("NULLIF", exact, "FALSE"), "IS NOT", "NULL");
  const ignored = storage.name === "citext" ? "case" : "trailing spaces";
  return allOf([own, explained(again, `the index ignores ${ignored}, so the match is checked again`)]);
}

/** In a select list, a literal or a param without a type is text. */
const asText: Template = (_, operand) => operand.untyped ?? withoutCast(operand);

const asStored: Template = (_, operand) => (operand.ordinary && operand.stored) ?? operand.sql;

/**
 * A step's Ints are converted to the anchor's `bigint`. Its `varchar` is cast, since beside an anchor without a type it
 * would decide the union's.
 */
export const knownOutputs: Partial<Templates<OutputRole>> = {
  "inner String": asText,
  "anchor String": asText,
  "step String": asText,
  "step Int": asStored,
  "result String": asStored,
};
