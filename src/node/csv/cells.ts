// What one cell says, given its column's type.
import { unreachable } from "../../diagnostics/unreachable.js";
import { parseValue } from "../../language/parse.js";
import { showType, type ScalarType } from "../../language/types.js";
import { spellDate } from "./dates.js";
import { spellNumber } from "./numbers.js";
import { Refusal } from "./problems.js";
import type { Cell } from "./records.js";
import type { Spelled } from "./spelling.js";

/** Null as database clients, MySQL's exports and R write it. */
export function isNullWord(text: string): boolean {
  return text === "\\N" || text === "NA" || (text.length === 4 && text.toUpperCase() === "NULL");
}

export function spellCell(cell: Cell, type: ScalarType): Spelled {
  if (type.base === "String") return cell ?? (type.nullable ? null : "");

  const text = cell?.trim() ?? "";
  if (text === "" || isNullWord(text)) {
    if (type.nullable) return null;
    const declared = showType(type);
    return new Refusal(`is ${text ? "null" : "empty"}, but the column is ${declared}; ${declared}? would allow null`);
  }

  if (type.base === "List") {
    return parseValue(text, type) ?? new Refusal(`is not a ${showType(type)}, written as a JSON array`);
  }
  switch (type.base) {
    case "Int":
    case "Float":
    case "Decimal":
      return spellNumber(text, type);
    case "Date":
    case "Timestamp":
      return spellDate(text, type);
    case "Bool":
      if (/^(?:true|t|yes|y|1(?:\.0+)?)$/i.test(text)) return true;
      if (/^(?:false|f|no|n|0(?:\.0+)?)$/i.test(text)) return false;
      return new Refusal("is not a Bool; write true or false, yes or no, 1 or 0");
    case "Uuid":
      return parseValue(text.replace(/^\{(.*)\}$/, "$1"), type) ?? new Refusal("is not a Uuid");
    case "Null":
      return new Refusal("is not null");
    default:
      return unreachable(type.base);
  }
}
