import { wholeDecimal, type ColumnTypeRule } from "../../runtime/schema/column-types.js";

export const columnTypes: readonly ColumnTypeRule[] = [
  [/^(u?(tiny|small|big|huge)int|u?integer)$/, "Int"],
  [/^(float|double)$/, "Float"],
  [wholeDecimal, "Decimal", "Int"],
  [/^decimal\b/, "Decimal"],
  [/^boolean$/, "Bool"],
  [/^(varchar\b|enum\b)/, "String"],
  [/^date$/, "Date"],
  [/^timestamp/, "Timestamp"],
  [/^uuid$/, "Uuid"],
  [/^(json|time)$/, null, "String"],
];
