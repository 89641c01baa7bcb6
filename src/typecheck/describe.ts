// Types as a user would write them.
import { unreachable } from "../diagnostics/unreachable.js";
import { shorten } from "../diagnostics/wording.js";
import { printLabel } from "../parser/names.js";
import { type ScalarType, showType } from "../language/types.js";
import type { Meaning, QueryMeaning, Shape } from "./meaning.js";

const deepest = 4;
const longestInMessage = 200;

function showParts<T>(
  { labels, parts }: { readonly labels?: readonly string[]; readonly parts: readonly T[] },
  show: (part: T) => string,
): string {
  const shown = parts.map((part, index) => (labels ? `${printLabel(labels[index] ?? "")}: ` : "") + show(part));
  return `(${shown.join(", ")})`;
}

export function showElement({ query, shape }: QueryMeaning): string {
  let index = 0;
  const show = (part: Shape): string => {
    if (part.kind !== "value") return showParts(part, show);
    const column = query.columns[index++];
    return column ? showType(column.type) : "";
  };
  return show(shape);
}

/** A tuple may share its parts many times over, so only its first levels and first parts are shown. */
export function showMeaning(meaning: Meaning): string {
  let budget = 500;
  const show = (part: Meaning, depth: number): string => {
    if (--budget < 0 || depth > deepest) return "…";
    switch (part.kind) {
      case "value":
        return showType(part.expression.type);
      case "row":
      case "tuple":
        return showParts(part, (operand) => show(operand.meaning, depth + 1));
      case "query":
        return `${part.isAgg ? "Agg" : "Query"}[${showElement(part)}]`;
      case "function":
        return `(${part.binders.map(({ text }) => printLabel(text)).join(", ")}) -> …`;
      case "descending":
        return `desc(${show(part.key.meaning, depth + 1)})`;
      case "allow":
        return "allow(…)";
      case "unknown":
        return "…";
      default:
        return unreachable(part);
    }
  };
  return show(meaning, 0);
}

/** With its article: "an Int". */
export function describeType(type: ScalarType): string {
  if (type.base === "Null") return "null";
  return `${type.base === "Int" ? "an" : "a"} ${showType(type)}`;
}

export function describeElement(meaning: QueryMeaning): string {
  return shorten(showElement(meaning), longestInMessage);
}

export function describe(meaning: Meaning): string {
  switch (meaning.kind) {
    case "value":
      return describeType(meaning.expression.type);
    case "row":
    case "tuple":
      return `a ${meaning.kind} ${shorten(showMeaning(meaning), longestInMessage)}`;
    case "query":
      return `${meaning.isAgg ? "an `agg`" : "a query"} of ${describeElement(meaning)}`;
    case "function":
      return "a function";
    case "descending":
      return "a `desc(…)`, which belongs in the key of a `sort`";
    case "allow":
      return "an `allow(…)`, which belongs at the end of a `fix`";
    case "unknown":
      return "something else";
    default:
      return unreachable(meaning);
  }
}
