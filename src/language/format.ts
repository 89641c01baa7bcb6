import type { ScalarType, Value } from "./types.js";

/** A value as JSON text, without spaces. An Int keeps all its digits. */
export function valueToJson(value: Value, type: ScalarType): string {
  if (value === null || typeof value !== "object") {
    return typeof value === "string" ? JSON.stringify(value) : String(value);
  }
  const element = type.base === "List" ? type.element : type;
  return `[${value.map((item) => valueToJson(item, element)).join(",")}]`;
}

/** What `toString` gives: the JSON text, but without quotes around a value that JSON shows as a string. */
export function valueToText(value: Value, type: ScalarType): string {
  return typeof value === "string" ? value : valueToJson(value, type);
}
