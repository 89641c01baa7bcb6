import type { ScalarType } from "../../language/types.js";
import type { ColumnTypeRule } from "../../runtime/schema/column-types.js";

const inText: readonly ScalarType["base"][] = ["Decimal", "Date", "Timestamp", "Uuid", "List"];

/** SQLite takes any words for a type, and reads its affinity from pieces of them. */
export const columnTypes: readonly ColumnTypeRule[] = [
  [/^bool/, "Bool", "Int"],
  [/^(uuid|guid)/, "Uuid", "String"],
  [/^(datetime|timestamp)/, "Timestamp", "Date", "String"],
  [/^date$/, "Date", "String"],
  [/int/, "Int", "Bool"],
  [/char|clob|text|string/, "String", ...inText],
  [/real|floa|doub/, "Float", "Decimal"],
  [/^(dec|num)/, "Decimal", "Int", "Float", "Bool"],
  [/blob/, null],
  [/^json/, null, "String", "List"],
  [/^/, null, "Int", "Float", "Bool", "String", ...inText],
];
