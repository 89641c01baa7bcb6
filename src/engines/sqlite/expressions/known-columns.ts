// Columns whose storage the declaration gives. Only a strict column's cells are known to have its type.
import { storageOf } from "../../../language/storage.js";
import type { BaseType } from "../../../language/types.js";
import type { TypeHandling } from "../../../codegen/sql/expressions/dialect.js";
import { cast, collate } from "../../../codegen/sql/expressions/fragments.js";
import { exactColumn, type KnownColumns } from "../../../codegen/sql/expressions/known-columns.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { cellCheck, ifFitting, indexedPlainly, indexedText } from "./cells.js";

const strictTypes: Readonly<Partial<Record<BaseType, readonly string[]>>> = {
  Int: ["integer", "int"],
  Float: ["real"],
  String: ["text"],
};

export const knownColumns: KnownColumns = (context, column, { name, strict, collation }) => {
  const { base } = context.type;
  if (strict && strictTypes[base]?.includes(name))
    return base === "String" && collation ? { sql: collate(column, "BINARY"), stored: column } : exactColumn(column);
  if (base !== "String" || collation) return undefined;
  const indexKey = { check: cellCheck(context, column), ordered: column };
  return { sql: cast(ifFitting(context, column, column), "TEXT"), stored: column, indexKey };
};

function comparesBytes({ stored, storage }: Operand): boolean {
  const known = storageOf(storage);
  return !stored || (known !== undefined && !known.collation);
}

/** One comparison is enough where no column has a collation. */
export const indexedString: NonNullable<TypeHandling["indexedEquality"]> = (context, equality, column, left, right) =>
  ([left, right].every(comparesBytes) ? indexedPlainly : indexedText)(context, equality, column, left, right);
