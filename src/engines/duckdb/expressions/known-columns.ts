// Columns whose storage the declaration gives.
import type { AtomName } from "../../../language/types.js";
import { fitsFixed } from "../../../codegen/bound-values.js";
import { cast } from "../../../codegen/sql/expressions/fragments.js";
import { exactColumn, type KnownColumns } from "../../../codegen/sql/expressions/known-columns.js";
import { elementOf } from "../../../codegen/sql/expressions/operands.js";
import { decimals } from "../bind.js";

const ownTypes: Readonly<Partial<Record<AtomName, string>>> = {
  Int: "bigint",
  Float: "double",
  Bool: "boolean",
  String: "varchar",
  Date: "date",
  Uuid: "uuid",
};

export const knownColumns: KnownColumns = ({ type, dialect }, column, { name, size, array = "[]", collation }) => {
  const { base } = elementOf(type);
  // An array of a fixed size is not a list.
  if (name === ownTypes[base] && array === "[]" && !collation) return exactColumn(column);
  const needsOnlyCast = name === "enum" || (base === "Decimal" && name === "decimal" && fitsFixed(decimals, size));
  return needsOnlyCast ? { sql: cast(column, dialect.typeName(type)), stored: column } : undefined;
};
