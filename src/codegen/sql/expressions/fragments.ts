// The shapes of SQL expression that every dialect builds from.
import { Binding, joined, sql, sqlAt, tight, type Fragment, type Part } from "../tree.js";

export type Branch = readonly [when: Fragment, then: Part];

export function call(name: string, ...parts: readonly Part[]): Fragment {
  return sql`${name}(${joined(parts, ", ")})`;
}

export function cast(value: Part, type: string): Fragment {
  return sql`CAST(${value} AS ${type})`;
}

/** A standard string literal. The caller deals with what the dialect or its client would read otherwise. */
export function quoted(text: string): Fragment {
  return sql`'${text.replaceAll("'", "''")}'`;
}

/** A number as it is written. A leading minus sign is an operator. */
export function numeral(digits: string | bigint | number): Fragment {
  const text = String(digits);
  return sqlAt(text.startsWith("-") ? Binding.unary : Binding.atom)`${text}`;
}

/** A left-associative operator. */
export function infix(left: Fragment, symbol: string, right: Fragment, binding: Binding): Fragment {
  return sqlAt(binding)`${tight(left, binding)} ${symbol} ${tight(right, (binding + 1) as Binding)}`;
}

export function plus(left: Fragment, right: Fragment): Fragment {
  return infix(left, "+", right, Binding.sum);
}

export function minus(left: Fragment, right: Fragment): Fragment {
  return infix(left, "-", right, Binding.sum);
}

export function times(left: Fragment, right: Fragment): Fragment {
  return infix(left, "*", right, Binding.product);
}

/** A comparison. The right side may be words, such as `NULL` after `IS`. */
export function compare(left: Fragment, symbol: string, right: Fragment | string): Fragment {
  const other = typeof right === "string" ? right : tight(right, Binding.sum);
  return sqlAt(Binding.comparison)`${tight(left, Binding.sum)} ${symbol} ${other}`;
}

function chain(parts: readonly Fragment[], separator: string, binding: Binding): Fragment {
  const [only] = parts;
  if (only && parts.length === 1) return only;
  return joined(
    parts.map((part) => tight(part, binding)),
    separator,
    binding,
  );
}

export function allOf(tests: readonly Fragment[]): Fragment {
  return chain(tests, " AND ", Binding.and);
}

export function anyOf(tests: readonly Fragment[]): Fragment {
  // Nobody should have to recall that AND binds more tightly.
  const clear = tests.map((test) => (test.binding === Binding.and && tests.length > 1 ? tight(test) : test));
  return chain(clear, " OR ", Binding.or);
}

export function negation(test: Fragment): Fragment {
  const [value, ...words] = test.parts;
  const isNullTest = words.length === 4 && (words[1] === "IS" || words[1] === "IS NOT") && words[3] === "NULL";
  if (value && isNullTest) return { ...test, parts: [value, words[1] === "IS" ? " IS NOT NULL" : " IS NULL"] };
  return sqlAt(Binding.not)`NOT ${tight(test)}`;
}

/** Strings joined by `||`, or by the dialect's own symbol. */
export function concatenation(parts: readonly Fragment[], symbol = "||"): Fragment {
  return chain(parts, ` ${symbol} `, Binding.sum);
}

/** Replaces a COLLATE that the text already ends in, since some engines take no second one. */
export function collate(text: Fragment, collation: string): Fragment {
  const [inner, keyword] = text.parts;
  return sqlAt(Binding.unary)`${inner && keyword === " COLLATE " ? inner : tight(text)} COLLATE ${collation}`;
}

export function cases(branches: readonly Branch[], otherwise?: Part): Fragment {
  const whens = branches.map(([when, then]) => sql`WHEN ${when} THEN ${then}`);
  return sql`CASE ${joined(whens, " ")}${otherwise === undefined ? "" : sql` ELSE ${otherwise}`} END`;
}

/** Whether a fragment prints in about so many characters. It stops counting once they are spent. */
export function fitsIn(fragment: Fragment, characters: number): boolean {
  let left = characters;
  const fits = (node: unknown): boolean => {
    if (typeof node === "string") return (left -= node.length) >= 0;
    if (typeof node !== "object" || node === null) return true;
    return Object.entries(node).every(([key, child]) => key === "kind" || key === "comment" || fits(child));
  };
  return fits(fragment);
}
