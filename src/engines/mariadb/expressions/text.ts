// Text on MariaDB and MySQL: one character set, and a collation that compares code points and counts trailing spaces.
import { Binding, explained, sql, sqlAt, type Fragment } from "../../../codegen/sql/tree.js";
import type { Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, call, cases, cast, collate, compare, quoted } from "../../../codegen/sql/expressions/fragments.js";
import { reusing } from "../../../codegen/sql/expressions/operands.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";

/** The collations, which MariaDB and MySQL name differently. */
export interface TextFlavour {
  readonly exactCollation: string;
  /** A collation with Unicode's simple case mappings. */
  readonly caseCollation: string;
}

const packetLimit = "rqlc: a String or List is longer than max_allowed_packet";

/** Printable ASCII, but for what `sql_mode` or a client-side placeholder would read otherwise. */
export function isPlainText(text: string): boolean {
  return /^[ ->@-[\]-~]*$/.test(text);
}

/** Hexadecimal means the same under every `sql_mode` and client character set. */
export function textLiteral(text: string): Fragment {
  if (isPlainText(text)) return quoted(text);
  const digits = Array.from(new TextEncoder().encode(text), (byte) => byte.toString(16).padStart(2, "0"));
  return sql`_utf8mb4 X'${digits.join("").toUpperCase()}'`;
}

export function exactText(flavour: TextFlavour, value: Fragment): Fragment {
  return collate(sql`CONVERT(${value} USING utf8mb4)`, flavour.exactCollation);
}

export function concatenate(...parts: Fragment[]): Fragment {
  return call("CONCAT", ...parts);
}

/** Whatever its type says, a column is null while MariaDB plans a join with a subquery that it knows to be empty. */
export function mayBeNull({ constant }: Operand): boolean {
  return constant === undefined || constant === null;
}

/** An error where `spell` gives null though no operand is null, as MariaDB and MySQL do for a result out of range. */
export function failingIfNull(
  context: TemplateContext,
  operands: readonly Operand[],
  message: string,
  spell: (...operands: Operand[]) => Fragment,
): Fragment {
  const failure = explained(
    context.dialect.fail(context, message, sql`NULL`),
    "the engine gives null for a result out of range, which must be an error",
  );
  if (!operands.some(mayBeNull)) return call("COALESCE", spell(...operands), failure);
  return reusing(context, operands, (...shared) => {
    const present = shared.filter(mayBeNull).map((operand) => compare(operand.stored ?? operand.sql, "IS NOT", "NULL"));
    return call("COALESCE", spell(...shared), cases([[allOf(present), failure]]));
  });
}

/** A text that is built from the operands, and is null only if one of them is. */
export function withinPacket(
  context: TemplateContext,
  operands: readonly Operand[],
  spell: (...operands: Operand[]) => Fragment,
): Fragment {
  return failingIfNull(context, operands, packetLimit, spell);
}

function trimmed(character: string, text: Fragment): Fragment {
  return sql`TRIM(TRAILING '${character}' FROM ${text})`;
}

/** The text has a point. */
export function withoutTrailingZeros(text: Fragment): Fragment {
  return trimmed(".", trimmed("0", text));
}

/** The engine has the shortest digits, but turns to an exponent at other sizes than JSON does. */
export function floatText(flavour: TextFlavour): Template {
  return (context, operand) =>
    reusing(context, [operand], ({ sql: value }) => {
      const [size, text] = [call("ABS", value), cast(value, "CHAR(40)")];
      const digits = call("REGEXP_REPLACE", text, "'^[-0.]+'", "''");
      const mantissa = trimmed(".", sql`CONCAT(LEFT(${digits}, 1), '.', SUBSTRING(${digits}, 2))`);
      const small = sql`CONCAT(IF(${compare(value, "<", "0")}, '-', ''), ${mantissa}, 'e-', REGEXP_INSTR(${cast(size, "CHAR(40)")}, '[1-9]') - 2)`;
      const spelled = cases(
        [
          [compare(size, ">=", "1e21"), call("REPLACE", text, "'e'", "'e+'")],
          [sqlAt(Binding.or)`${size} >= 1e-6 OR ${size} = 0`, withoutTrailingZeros(cast(text, "DECIMAL(65, 30)"))],
          [compare(text, "LIKE", "'%e%'"), text],
        ],
        small,
      );
      return collate(cast(spelled, "CHAR(40) CHARACTER SET utf8mb4"), flavour.exactCollation);
    });
}
