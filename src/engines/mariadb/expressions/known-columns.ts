// Columns whose storage the declaration gives. One that needs nothing is read as a work table's column is.
import { storageOf, type Storage } from "../../../language/storage.js";
import { fitsFixed } from "../../../codegen/bound-values.js";
import type { TypeHandling } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, cast, collate, compare } from "../../../codegen/sql/expressions/fragments.js";
import type { KnownColumns } from "../../../codegen/sql/expressions/known-columns.js";
import { withoutCast } from "../../../codegen/sql/expressions/operands.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { decimals } from "../bind.js";
import { characterSetOf, exactCollation, unpaddedText } from "../text-storage.js";
import { indexedText, indexedUuid } from "./equality.js";
import { isPlainText } from "./text.js";

type IndexedEquality = NonNullable<TypeHandling["indexedEquality"]>;

export const knownColumns: KnownColumns = ({ type, dialect }, column, storage) => {
  const { name, size, sign, collation } = storage;
  const onlyCast = { sql: cast(column, dialect.typeName(type)), stored: column };
  switch (type.base) {
    case "Int":
      // Arithmetic on any signed integer has 64 bits.
      return name.endsWith("int") && !sign ? { sql: column } : undefined;
    case "Float":
      return name === "double" && size.length === 0 && !sign ? { sql: column } : undefined;
    case "Date":
      return name === "date" ? { sql: column } : undefined;
    case "Decimal":
      return name === "decimal" && fitsFixed(decimals, size) ? onlyCast : undefined;
    case "Uuid":
      return name === "uuid" ? onlyCast : undefined;
    case "String":
      if (collation === exactCollation && unpaddedText.test(name)) return { sql: column };
      return characterSetOf(storage) === "utf8mb4"
        ? { sql: collate(column, exactCollation), stored: column }
        : undefined;
    default:
      return undefined;
  }
};

/** Those in which a text has only one sequence of bytes. */
const unambiguousSets = /^(utf8mb[34]|ascii|latin[12]|cp125[01]|ucs2|utf16|utf32)$/;

function knownSet({ storage }: Operand): string | undefined {
  const known = storageOf(storage);
  const characterSet = known && characterSetOf(known);
  return unambiguousSets.test(characterSet ?? "") ? characterSet : undefined;
}

/** Comparing with text in another character set would convert the column, and comparing with bytes does not. */
function byteMatch(symbol: string, column: Fragment, characterSet: string, other: Operand): Fragment {
  const text = characterSet.startsWith("utf8") ? other.sql : sql`CONVERT(${other.sql} USING ${characterSet})`;
  return explained(
    compare(column, symbol, cast(text, "BINARY")),
    "the same match again, in the form that an index serves",
  );
}

export const indexedString: IndexedEquality = (context, equality, column, left, right) => {
  const [own, other] = [knownSet(left), knownSet(right)];
  const symbol = equality === "equal" ? "=" : "<=>";
  const isPlain = typeof right.constant === "string" && isPlainText(right.constant);
  if (own?.startsWith("utf8") && (right.isParam || right.constant !== undefined)) {
    // Without the COLLATE, one in a view's definition would prevail.
    const bytes = collate(cast(withoutCast(right), "BINARY"), "'binary'");
    return explained(compare(column, symbol, bytes), "as bytes, since a collation may ignore case or trailing spaces");
  }
  if (!own || isPlain || (right.stored && !other)) return indexedText(context, equality, column, left, right);
  return allOf([
    compare(left.sql, symbol, withoutCast(right)),
    byteMatch(symbol, column, own, right),
    ...(right.stored && other ? [byteMatch(symbol, right.stored, other, left)] : []),
  ]);
};

function ignoresCase(storage: Storage | undefined): boolean {
  return storage?.name === "uuid" || (storage?.collation?.endsWith("_ci") ?? false);
}

/** One comparison for each column, where none tells the cases apart. A hash join could lose the nulls of `<=>`. */
export const indexedKnownUuid: IndexedEquality = (context, equality, column, left, right) => {
  const [own, other] = [storageOf(left.storage), storageOf(right.storage)];
  if (equality === "same" || !ignoresCase(own) || (right.stored && !ignoresCase(other)))
    return indexedUuid(context, equality, column, left, right);
  if (!right.stored) return compare(column, "=", right.sql);
  if (own?.name === other?.name && own?.collation === other?.collation) return compare(column, "=", right.stored);
  return allOf([compare(column, "=", right.sql), compare(right.stored, "=", left.sql)]);
};
