// `length` and `substring`. They count code points, where Soufflé's functors count bytes.
import { at } from "../../diagnostics/unreachable.js";
import { where, type Outcome } from "./cases.js";
import { one, nonNullCell, zero } from "./cells.js";
import { derive, type DatalogContext } from "./context.js";
import { apply, atom, compare, constant, variable, type Body, type Literal, type Predicate } from "./tree.js";
import type { Cases, Term } from "./tree.js";

/** The least first bytes of characters with two, three and four bytes in UTF-8: C2, E0 and F0. */
const firstBytes = ["¿", "अ", "😀"].map((sample) => apply("substr", constant(sample), zero, one));

/**
 * Defines `prefix(text, n, b)`: the first n characters of the text take b bytes. The rules walk each text that these
 * cases give, and use no negation, so that they can stand inside a recursion.
 */
function prefixes(context: DatalogContext, cases: Cases, text: Term): (characters: Term, bytes: Term) => Body {
  const attributes = [
    variable("text", "symbol"),
    variable("characters", "number"),
    variable("bytes", "number"),
  ] as const;
  const prefix: Predicate = { name: `${context.name}_prefix`, attributes, role: "named", fix: context.fix };
  derive(context, atom(prefix, [text, zero, zero]), cases);

  const [whole, characters, bytes] = attributes;
  const next = apply("substr", whole, bytes, one);
  for (const width of [1, 2, 3, 4]) {
    const [least, beyond] = [firstBytes[width - 2], firstBytes[width - 1]];
    const body: Literal[] = [atom(prefix, attributes), compare(next, "!=", constant(""))];
    if (least) body.push(compare(next, ">=", least));
    if (beyond) body.push(compare(next, "<", beyond));
    const longer = [whole, apply("+", characters, one), apply("+", bytes, constant(BigInt(width)))];
    derive(context, atom(prefix, longer), [body]);
  }
  return (...sizes) => {
    const row = attributes.map(({ name, sort }) => variable(name, sort));
    return [atom(prefix, row), ...[text, ...sizes].map((term, index) => compare(at(row, index), "=", term))];
  };
}

export function length(context: DatalogContext, cases: Cases, text: Term): Outcome {
  const total = variable("length", "number");
  return {
    cases: where(cases, ...prefixes(context, cases, text)(total, apply("strlen", text))),
    cell: nonNullCell(total),
  };
}

/** The characters from position `from` up to but not including `to`, both from 1. */
export function substring(context: DatalogContext, cases: Cases, text: Term, from: Term, to: Term): Outcome {
  const prefix = prefixes(context, cases, text);
  const [total, start, end] = [variable("length", "number"), variable("start", "number"), variable("end", "number")];
  const before = (...positions: Term[]): Term => apply("min", apply("-", apply("max", ...positions, one), one), total);
  const bounds = [prefix(total, apply("strlen", text)), prefix(before(from), start), prefix(before(from, to), end)];
  // Soufflé may compute the term before it has matched the bounds, and warns of a start past the end.
  const part = apply("substr", text, apply("min", start, apply("strlen", text)), apply("-", end, start));
  return { cases: where(cases, ...bounds.flat()), cell: nonNullCell(part) };
}
