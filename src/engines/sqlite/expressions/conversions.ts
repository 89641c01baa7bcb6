// The columns that SQLite's dialect converts: see `Conversion`.
import type { Storage } from "../../../language/storage.js";
import type { Conversion, Conversions } from "../../../codegen/sql/conversions/conversion.js";
import { binaryUuid, hexUuid, type HexSyntax } from "../../../codegen/sql/conversions/hexadecimal.js";
import { firstMoment, unixTime, type UnixTimeSyntax } from "../../../codegen/sql/conversions/unix-time.js";
import {
  anyOf,
  call,
  cases,
  cast,
  compare,
  concatenation,
  infix,
  minus,
  numeral,
  plus,
  quoted,
  times,
} from "../../../codegen/sql/expressions/fragments.js";
import { reusing } from "../../../codegen/sql/expressions/operands.js";
import { Binding, explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { columnType } from "../../../runtime/schema/column-types.js";
import { columnTypes } from "../column-types.js";
import { binaryTypes } from "../storage.js";

const second = 1_000_000n;

const timeSyntax: UnixTimeSyntax = {
  moment({ type }, cell, unit) {
    const perSecond = numeral(second / unit);
    const format = type.base === "Date" ? "'%Y-%m-%d'" : "'%Y-%m-%dT%H:%M:%S'";
    const spelled = (seconds: Fragment): Fragment => call("strftime", format, seconds, "'unixepoch'");
    if (unit === second) return spelled(cell);
    // Counted from the year 1, a time is never negative, so division rounds it down.
    const count = plus(cast(cell, "INTEGER"), numeral(-firstMoment / unit));
    const whole = spelled(minus(infix(count, "/", perSecond, Binding.product), numeral(-firstMoment / second)));
    const digits = quoted(`.%0${String(second / unit).length - 1}d`);
    const fraction = call("rtrim", call("printf", digits, infix(count, "%", perSecond, Binding.product)), "'.0'");
    return type.base === "Date" ? whole : concatenation([whole, fraction]);
  },
  microseconds(context, moment) {
    const whole = (text: Fragment): Fragment => times(call("unixepoch", text), numeral(second));
    if (moment.type.base === "Date") return whole(moment.sql);
    return reusing(context, [moment], ({ sql: text }) =>
      plus(whole(call("substr", text, "1", "19")), cast(sql`substr(substr(${text}, 21) || '000000', 1, 6)`, "INTEGER")),
    );
  },
  quotient: "/",
  // A unary plus keeps SQLite from converting one side of a comparison.
  isNoInteger: (cell) => compare(sql`+${cell}`, "<>", sql`+CAST(${cell} AS INTEGER)`),
};

export function withHyphens(digits: Fragment): Fragment {
  const rests = ["9", "13", "17", "21"].map((start) => call("substr", digits, start));
  return call("printf", "'%.8s-%.4s-%.4s-%.4s-%s'", digits, ...rests);
}

const everyByte = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0")).join("");

/** Each pair of 32 digits picks its byte from a blob of all bytes. In UTF-16, single bytes would not join as text. */
function withoutUnhex(digits: Fragment): Fragment {
  const digit = (place: string): string => `instr('123456789abcdef', substr(rqlc_uuid.digits, ${place}, 1))`;
  const byte = `substr(X'${everyByte}', 1 + 16 * ${digit("rqlc_pair.value")} + ${digit("rqlc_pair.value + 1")}, 1)`;
  const starts = JSON.stringify(Array.from({ length: 16 }, (_, pair) => 2 * pair + 1));
  const rows = sql`(SELECT ${digits} AS digits LIMIT -1 OFFSET 0) AS rqlc_uuid CROSS JOIN json_each('${starts}') AS rqlc_pair`;
  const refusal = "json_extract('{}', 'rqlc: emitted SQL can look up a Uuid in 16 bytes only in a UTF-8 database')";
  const bytes = sql`(SELECT CAST(group_concat(${byte}, '') AS BLOB) FROM ${rows})`;
  return explained(cases([[sql`hex('a') = '61'`, bytes]], refusal), "unhex(), which SQLite lacks before 3.41");
}

const hexSyntax: HexSyntax = {
  hashesJoins: false,
  hex: (bytes) => call("hex", bytes),
  unhex: (digits) => call("unhex", digits),
  bytesLiteral: (digits) => sql`X${quoted(digits)}`,
  uuid: (digits) => call("lower", withHyphens(digits)),
  digits: (uuid) => call("replace", uuid, "'-'", "''"),
};

function isNeither(cell: Fragment, storageClass: string): Fragment {
  return compare(call("typeof", cell), "NOT IN", `('${storageClass}', 'null')`);
}

/** `hex` and `printf` make a text of null. */
function keepingNull(conversion: Conversion): Conversion {
  return {
    ...conversion,
    read: (context, cell) => cases([[compare(cell, "IS NOT", "NULL"), conversion.read(context, cell)]]),
  };
}

const notBytes = (cell: Fragment): Fragment =>
  anyOf([isNeither(cell, "blob"), compare(call("length", cell), "<>", "16")]);

const notDigits = (cell: Fragment): Fragment =>
  anyOf([
    isNeither(cell, "text"),
    compare(call("length", cell), "<>", "32"),
    compare(cell, "GLOB", "'*[^0-9a-fA-F]*'"),
  ]);

const blobText: Conversion = keepingNull({
  read: (_, cell) => call("lower", call("hex", cell)),
  misfit: { test: (cell) => isNeither(cell, "blob"), expected: "a blob" },
});

/** These types have numeric affinity, so SQLite stores the JSON text `12` as a number. */
const anyText: Conversion = {
  read: (_, cell) => cell,
  misfit: { test: (cell) => compare(call("typeof", cell), "=", "'blob'"), expected: "text or a number" },
};

const jsonText: Conversion = {
  read: (_, cell) => cases([[compare(call("typeof", cell), "=", "'blob'"), call("json", cell)]], cell),
};

function textOf({ name }: Storage): Conversion | undefined {
  if (columnType(columnTypes, name).type) return undefined;
  return binaryTypes.test(name) ? blobText : name.startsWith("json") ? jsonText : anyText;
}

/** A cell of any column may be a blob, but these names say so. */
export function holdsBytes({ name, encoding }: Storage): boolean {
  return encoding === "swapped" || encoding === "bytes" || (encoding === undefined && binaryTypes.test(name));
}

function conversionsWith(syntax: HexSyntax): Conversions {
  return (storage, type) => {
    if (type.base === "String") return textOf(storage);
    if (type.base !== "Uuid") return unixTime(timeSyntax, storage.encoding, type);
    if (storage.encoding === "hex") return keepingNull(hexUuid(syntax, notDigits));
    return holdsBytes(storage) ? keepingNull(binaryUuid(syntax, notBytes, storage.encoding === "swapped")) : undefined;
  };
}

export const conversions: Conversions = conversionsWith(hexSyntax);

export const emittedConversions: Conversions = conversionsWith({ ...hexSyntax, unhex: withoutUnhex });
