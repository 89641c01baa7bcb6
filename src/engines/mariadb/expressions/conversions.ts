// The columns that the dialects of MariaDB and MySQL convert: see `Conversion`.
import type { Storage } from "../../../language/storage.js";
import type { Conversion, Conversions } from "../../../codegen/sql/conversions/conversion.js";
import { binaryUuid, bytesAsText, hexUuid, type HexSyntax } from "../../../codegen/sql/conversions/hexadecimal.js";
import { oneDay, unixTime, type UnixTimeSyntax } from "../../../codegen/sql/conversions/unix-time.js";
import {
  allOf,
  anyOf,
  call,
  cast,
  compare,
  infix,
  numeral,
  quoted,
  times,
} from "../../../codegen/sql/expressions/fragments.js";
import { atom } from "../../../codegen/sql/expressions/operands.js";
import { Binding, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { binaryTypes, spatialTypes } from "../storage.js";
import { concatenate, exactText, failingIfNull, type TextFlavour } from "./text.js";

const epoch = sql`CAST('1970-01-01' AS DATETIME(6))`;

/** FROM_UNIXTIME would go by the session's zone, and takes neither a negative count nor one past 2038. */
const timeSyntax: UnixTimeSyntax = {
  moment({ type }, count, unit) {
    if (type.base === "Timestamp") return call("TIMESTAMPADD", "MICROSECOND", times(count, numeral(unit)), epoch);
    return call(
      "TIMESTAMPADD",
      "DAY",
      infix(count, "DIV", numeral(oneDay / unit), Binding.product),
      "DATE '1970-01-01'",
    );
  },
  microseconds: (context, moment) =>
    failingIfNull({ ...context, type: atom("Int") }, [moment], "rqlc: a comparison met a zero date", (valid) =>
      call("TIMESTAMPDIFF", "MICROSECOND", epoch, valid.sql),
    ),
  quotient: "DIV",
};

const hexSyntax: HexSyntax = {
  hashesJoins: false,
  hex: (bytes) => call("HEX", bytes),
  unhex: (digits) => call("UNHEX", digits),
  bytesLiteral: (digits) => sql`X${quoted(digits)}`,
  uuid(digits) {
    const text = ["21", "17", "13", "9"].reduce((rest, place) => call("INSERT", rest, place, "0", "'-'"), digits);
    return call("LOWER", cast(text, "CHAR(36) CHARACTER SET ascii"));
  },
  digits: (uuid) => call("REPLACE", uuid, "'-'", "''"),
  join: (parts) => concatenate(...parts),
};

/** UNHEX gives null for what is no digit, and pads an odd number of digits. */
function notDigits(cell: Fragment): Fragment {
  const isOdd = compare(sql`CONVERT(${cell} USING ascii)`, "REGEXP", "'[^0-9a-fA-F]'");
  return anyOf([compare(call("CHAR_LENGTH", cell), "<>", "32"), isOdd]);
}

/** The test on the collation is decided before the plan is made, and leaves a plain `=` where case is ignored. */
const digitsUuid = hexUuid(hexSyntax, notDigits, (cell, digits) =>
  anyOf([
    compare(cell, "=", digits),
    allOf([sql`COLLATION(${cell}) NOT LIKE '%ci'`, compare(cell, "=", call("UPPER", digits))]),
  ]),
);

function uuidOf({ name, size, encoding }: Storage): Conversion | undefined {
  if (encoding === "hex" || (name.endsWith("char") && size[0] === 32)) return digitsUuid;
  if (!binaryTypes.test(name)) return undefined;
  const notBytes = (cell: Fragment): Fragment => compare(call("LENGTH", cell), "<>", "16");
  return binaryUuid(hexSyntax, name === "binary" && size[0] === 16 ? undefined : notBytes, encoding === "swapped");
}

function textOf(flavour: TextFlavour, { name, size }: Storage): Conversion | undefined {
  const asText = (spell: (cell: Fragment) => Fragment): Conversion => ({
    read: (_, cell) => exactText(flavour, spell(cell)),
  });
  if (/^(time|inet[46])$/.test(name)) return asText((cell) => cell);
  if (name === "bit") return asText((cell) => call("LPAD", call("BIN", cell), String(size[0] ?? 1), "'0'"));
  if (spatialTypes.test(name)) return asText((cell) => call("ST_AsText", cell));
  if (!binaryTypes.test(name)) return undefined;
  return bytesAsText((cell) => exactText(flavour, call("LOWER", hexSyntax.hex(cell))), hexSyntax.unhex);
}

export function conversions(flavour: TextFlavour): Conversions {
  return (storage, type) => {
    if (type.base === "String") return textOf(flavour, storage);
    return type.base === "Uuid" ? uuidOf(storage) : unixTime(timeSyntax, storage.encoding, type);
  };
}
