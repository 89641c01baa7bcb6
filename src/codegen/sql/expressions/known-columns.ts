// A user's column may have any width and collation, so a dialect reads it through casts and compares it twice. Where
// the declaration gives its storage, the dialect leaves out what that makes needless:
//   CAST(i.role AS text) = h.held AND <the same again, exactly>   becomes   i.role = h.held
// The runtime's check of the schema stops a run on a database where the storage is another.
import { storageOf, type Storage } from "../../../language/storage.js";
import type { Fragment } from "../tree.js";
import type { TemplateContext } from "./dialect.js";
import { cast } from "./fragments.js";
import type { Operand } from "./syntax.js";

export type ColumnForms = Omit<Operand, "type">;

/** Reads a column of the context's type. Undefined where its storage needs all that any column does. */
export type KnownColumns = (context: TemplateContext, column: Fragment, storage: Storage) => ColumnForms | undefined;

/** A column that is in the dialect's representation as it is. */
export function exactColumn(column: Fragment): ColumnForms {
  return { sql: column, stored: column, ordinary: "exact" };
}

/** A column that compares exactly as it is, and needs a cast only to be computed with or kept. */
export function narrowColumn({ dialect, type }: TemplateContext, column: Fragment): ColumnForms {
  return { sql: cast(column, dialect.typeName(type)), stored: column, ordinary: "narrow" };
}

export function knownColumn(context: TemplateContext, column: Fragment): Operand | undefined {
  const storage = storageOf(context.storage);
  const forms = storage && !storage.encoding && context.dialect.knownColumns?.(context, column, storage);
  return forms ? { ...forms, type: context.type, storage: context.storage } : undefined;
}

/** Whether no operand is a column whose own comparison may be inexact. */
export function areOrdinary(...operands: Operand[]): boolean {
  return operands.every(({ stored, ordinary }) => !stored || ordinary);
}

/** A param without its cast, where the engine infers the same type from the other side of a comparison. */
export function inferredFrom(other: Operand, { untyped, type }: Operand): Fragment | undefined {
  const isText = type.base === "String" && !other.bare && !other.untyped;
  return isText || other.ordinary === "exact" ? untyped : undefined;
}
