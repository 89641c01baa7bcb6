// The columns that PostgreSQL's dialect converts: see `Conversion`.
import type { Storage } from "../../../language/storage.js";
import type { Conversion, Conversions } from "../../../codegen/sql/conversions/conversion.js";
import { binaryUuid, bytesAsText, hexUuid, type HexSyntax } from "../../../codegen/sql/conversions/hexadecimal.js";
import { oneDay, unixTime, type UnixTimeSyntax } from "../../../codegen/sql/conversions/unix-time.js";
import {
  anyOf,
  call,
  cases,
  cast,
  compare,
  infix,
  minus,
  numeral,
  plus,
  quoted,
  times,
} from "../../../codegen/sql/expressions/fragments.js";
import { reusing } from "../../../codegen/sql/expressions/operands.js";
import { Binding, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { asDecimal, asTexts, asText } from "./column-text.js";
import { inDefaultCollation } from "./text.js";

/** An interval is multiplied in floating point, so the days are counted apart from the rest. */
const timeSyntax: UnixTimeSyntax = {
  moment({ type }, count, unit) {
    const part = (symbol: string): Fragment => infix(count, symbol, numeral(oneDay / unit), Binding.product);
    const day = plus(sql`DATE 'epoch'`, cast(part("/"), "integer"));
    return type.base === "Date" ? day : plus(day, times(part("%"), sql`INTERVAL '${String(unit)} microseconds'`));
  },
  microseconds(context, moment) {
    const ofDays = (day: Fragment): Fragment => times(minus(day, sql`DATE 'epoch'`), numeral(oneDay));
    if (moment.type.base === "Date") return ofDays(moment.sql);
    return reusing(context, [moment], ({ sql: value }) =>
      plus(ofDays(cast(value, "date")), cast(sql`extract(epoch FROM ${cast(value, "time")}) * 1000000`, "bigint")),
    );
  },
  quotient: "/",
};

const hexSyntax: HexSyntax = {
  hashesJoins: true,
  hex: (bytes) => call("encode", bytes, "'hex'"),
  unhex: (digits) => call("decode", digits, "'hex'"),
  bytesLiteral: (digits) => call("decode", quoted(digits), "'hex'"),
  uuid: (digits) => cast(digits, "uuid"),
  digits: (uuid) => call("replace", cast(uuid, "text"), "'-'", "''"),
};

function notDigits(cell: Fragment): Fragment {
  const rest = call("ltrim", inDefaultCollation(cast(cell, "text")), "'0123456789abcdefABCDEF'");
  return anyOf([compare(call("length", cell), "<>", "32"), compare(rest, "<>", "''")]);
}

/** Beside a `text`, a `char(32)` would be cast to one, which its index does not hold. */
function digitsUuid({ name }: Storage): Conversion {
  const own = (digits: Fragment): Fragment =>
    name.endsWith("char") && name !== "varchar" ? cast(digits, "bpchar") : digits;
  return hexUuid(hexSyntax, notDigits, (cell, digits) =>
    compare(cell, "= ANY", sql`(ARRAY[${own(digits)}, ${own(call("upper", digits))}])`),
  );
}

const bytesText = bytesAsText(hexSyntax.hex, (text) =>
  cases([[compare(text, "~", "'^([0-9a-f][0-9a-f])*$'"), hexSyntax.unhex(text)]]),
);

function textOf(storage: Storage): Conversion | undefined {
  return storage.name === "bytea" ? bytesText : asText(storage);
}

export const conversions: Conversions = (storage, type) => {
  const { name, encoding } = storage;
  if (type.base === "String") return textOf(storage);
  if (type.base === "List") return type.element.base === "String" ? asTexts(textOf(storage)) : undefined;
  if (type.base === "Decimal") return name === "money" ? asDecimal : undefined;
  if (type.base !== "Uuid") return unixTime(timeSyntax, encoding, type);
  if (encoding === "hex") return digitsUuid(storage);
  if (name !== "bytea") return undefined;
  return binaryUuid(hexSyntax, (cell) => compare(call("length", cell), "<>", "16"), encoding === "swapped");
};
