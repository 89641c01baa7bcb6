import type { Value } from "../../language/types.js";
import type { Refusal } from "./problems.js";

/** The mark before a number's fraction, or the order of a date's parts. A column keeps to one. */
export type Convention = "decimal point" | "decimal comma" | "day first" | "month first";

/** What a cell means under each convention that can read it. With two, the rest of the file must settle it. */
export type Readings = ReadonlyMap<Convention, Value | Refusal>;

/** What a cell's text says by itself: one value under any convention, no value, or values that depend on one. */
export type Spelled = Value | Refusal | Readings;

export function isReadings(spelled: Spelled): spelled is Readings {
  return spelled instanceof Map;
}
