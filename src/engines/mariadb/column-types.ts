import { wholeDecimal, type ColumnTypeRule } from "../../runtime/schema/column-types.js";

export const columnTypes: readonly ColumnTypeRule[] = [
  [/^tinyint\(1\)/, "Bool", "Int"],
  [/^((tiny|small|medium|big)?int|year)\b/, "Int", "Bool"],
  [/^bit\(1\)/, null, "Bool"],
  [/^(float|double)\b/, "Float"],
  [wholeDecimal, "Decimal", "Int"],
  [/^decimal\b/, "Decimal"],
  [/^(enum|set)\(/, "String"],
  [/^((var)?char|(tiny|medium|long)?text)\b/, "String", "Uuid", "List"],
  [/^json$/, null, "List", "String"],
  [/^(time|inet[46])\b/, null, "String"],
  [/^date$/, "Date"],
  [/^(datetime|timestamp)\b/, "Timestamp"],
  [/^uuid$/, "Uuid"],
];
