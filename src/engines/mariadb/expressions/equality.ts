// Equality on MariaDB and MySQL that an index can serve, and that a hash join cannot get wrong.
import { Binding, explained, sql, sqlAt, type Fragment } from "../../../codegen/sql/tree.js";
import { compared, same } from "../../../codegen/sql/expressions/comparison.js";
import type { Equality, Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, anyOf, call, cast, compare } from "../../../codegen/sql/expressions/fragments.js";
import { withoutCast } from "../../../codegen/sql/expressions/operands.js";
import { inOneCase } from "../../../codegen/sql/expressions/strings.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { isPlainText } from "./text.js";

/**
 * MariaDB's hash join compares the bytes under a null key too. It clears them on one side and writes the type's
 * empty value on the other, so nulls never match in a DECIMAL, a DATETIME or a CHAR with a binary collation.
 * No hash key is made from an OR, though an index still serves it.
 */
function unhashed(test: Fragment): Fragment {
  return explained(anyOf([test, test]), "the repeat rules out a hash join, which would not match nulls");
}

function symbolOf(equality: Equality): string {
  return equality === "equal" ? "=" : "<=>";
}

/** For a Decimal or a Timestamp. */
export const sameUnhashed: Template = same((context, left, right) => unhashed(compared(context, left, "<=>", right)));

/** A user's Int may be a DECIMAL, so there is one test for its index and another to hash. */
export const sameInt: Template = same((context, left, right) => {
  const hashed = compare(left.sql, "<=>", right.sql);
  return (left.stored ?? right.stored) ? allOf([unhashed(compared(context, left, "<=>", right)), hashed]) : hashed;
});

/** The character sets in which an index can find a String, as a list for IN. */
export const indexedCharsets = "('utf8mb4', 'utf8mb3', 'latin1')";

/**
 * Lets an index on the column serve. Comparing with text in another character set would convert the column, and
 * comparing with bytes does not, nor is it hashed. The tests on the column's type are decided before the plan is made.
 */
function byteMatch(symbol: string, column: Fragment, other: Operand): Fragment {
  const bytes = (text: Fragment): Fragment => cast(text, "BINARY");
  const encoded = sql`IF(CHARSET(${column}) = 'latin1', ${bytes(sql`CONVERT(${other.sql} USING latin1)`)}, ${bytes(other.sql)})`;
  // A UUID or INET6 column has a character set too, but compares as its own type.
  const otherType = sqlAt(Binding.or)`COERCIBILITY(${column}) <> 2 OR CHARSET(${column}) NOT IN ${indexedCharsets}`;
  return explained(
    anyOf([compare(column, symbol, encoded), otherType]),
    "adds nothing to the exact test, but lets an index on the column serve",
  );
}

export function indexedText(
  _: TemplateContext,
  equality: Equality,
  column: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  const symbol = symbolOf(equality);
  const exact = compare(left.sql, symbol, withoutCast(right));
  if (typeof right.constant === "string" && isPlainText(right.constant)) {
    return allOf([
      explained(compare(column, symbol, withoutCast(right)), "compared twice, first for an index and then exactly"),
      exact,
    ]);
  }
  return allOf([
    exact,
    byteMatch(symbol, column, right),
    ...(right.stored ? [byteMatch(symbol, right.stored, left)] : []),
  ]);
}

/** A Uuid is ASCII, which takes the column's collation. Where that tells the cases apart, both are looked for. */
export function indexedUuid(
  context: TemplateContext,
  equality: Equality,
  column: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  const symbol = symbolOf(equality);
  const match = (side: Fragment, other: Operand): Fragment =>
    explained(
      anyOf([
        compare(side, symbol, other.sql),
        allOf([sql`COLLATION(${side}) NOT LIKE '%ci'`, compare(side, symbol, call("UPPER", other.sql))]),
      ]),
      "finds a UUID in either case, and through an index",
    );
  return allOf([
    ...inOneCase(context, left, right),
    match(column, right),
    ...(right.stored ? [match(right.stored, left)] : []),
  ]);
}
