/**
 * The operations on values. The checker has wrapped operands in `widen`, so operands that must agree do agree.
 * Unless noted, a null operand gives null.
 */
export type Operator =
  // Int or Float overflow is an error. A zero divisor gives null. Decimals reach `divide` widened to Float.
  | "add"
  | "subtract"
  | "multiply"
  | "divide"
  | "remainder" // Of Ints only.
  | "negate"
  | "abs"
  // On every type. false < true. Inside lists, nulls are equal to each other and after all else.
  | "equal"
  | "notEqual"
  | "less"
  | "lessOrEqual"
  | "greater"
  | "greaterOrEqual"
  | "same" // Equality that takes nulls as equal; never null. It has no spelling in the language.
  // Three-valued. `and` and `or` take two or more operands.
  | "and"
  | "or"
  | "not"
  | "if" // Condition, then, else. A null condition picks else, and only the picked branch is computed.
  | "isNull"
  | "coalesce"
  | "least" // Two or more operands. Nulls are passed over, so it is null only if all are.
  | "greatest"
  | "widen" // To the expression's own type: Int to Float or Decimal, Decimal to Float, Null and List[Null] to any.
  | "toFloat" // From Int, Float or Decimal.
  | "toInt" // From Int, Float or Decimal; out of range is an error.
  | "toString" // From any type.
  | "stringConcat"
  | "stringContains"
  | "startsWith"
  | "substring" // The code points at positions p, from 1, with from <= p < from + count.
  | "lower" // Unicode's simple mapping: one code point to one, without context.
  | "upper"
  | "length" // Code points of a String, or elements of a List.
  | "addDays" // To a Date or a Timestamp; leaving the years 0001 to 9999 is an error.
  | "list" // Never null; its elements may be.
  | "append" // (list, value): null only if the list is.
  | "prepend"
  | "contains"; // (list, value): a null element matches nothing.

/** `countRows` has no argument. The others pass over nulls. Over no values `sum` and the counts are 0, the rest null. */
export type AggregateFunction = "sum" | "avg" | "min" | "max" | "count" | "countDistinct" | "countRows";
