import { wholeDecimal, type ColumnTypeRule } from "../../runtime/schema/column-types.js";

export const columnTypes: readonly ColumnTypeRule[] = [
  [/^(smallint|integer|bigint)$/, "Int"],
  [/^(real|double precision)$/, "Float"],
  [wholeDecimal, "Decimal", "Int"],
  [/^numeric\b/, "Decimal"],
  [/^boolean$/, "Bool"],
  [/^(text|character\b.*|bpchar|name|enum|(.*\.)?citext)$/, "String"],
  [/^date$/, "Date"],
  [/^timestamp\b/, "Timestamp"],
  [/^uuid$/, "Uuid"],
  [/^(jsonb?|xml|ltree)$|^time[ (]/, null, "String"],
];
