// The columns that DuckDB's dialect converts: see `Conversion`. A plain cast gives the text of its other types.
import type { Conversion, Conversions } from "../../../codegen/sql/conversions/conversion.js";
import { binaryUuid, hexUuid, type HexSyntax } from "../../../codegen/sql/conversions/hexadecimal.js";
import { unixTime, type UnixTimeSyntax } from "../../../codegen/sql/conversions/unix-time.js";
import {
  call,
  cast,
  collate,
  compare,
  negation,
  numeral,
  quoted,
  times,
} from "../../../codegen/sql/expressions/fragments.js";
import { atom, failingIf, reusing } from "../../../codegen/sql/expressions/operands.js";
import { mapped } from "./lists.js";

const timeSyntax: UnixTimeSyntax = {
  moment({ type }, count, unit) {
    const moment = call("make_timestamp", times(cast(count, "BIGINT"), numeral(unit)));
    return type.base === "Date" ? cast(moment, "DATE") : moment;
  },
  // `epoch_us` would make a null of infinity.
  microseconds: (context, moment) =>
    reusing(context, [moment], ({ sql: value }) =>
      failingIf(
        { ...context, type: atom("Int") },
        call("isinf", value),
        "rqlc: a comparison met an infinite time",
        call("epoch_us", value),
      ),
    ),
  quotient: "//",
};

const hexSyntax: HexSyntax = {
  hashesJoins: true,
  hex: (bytes) => call("hex", bytes),
  unhex: (digits) => call("unhex", digits),
  bytesLiteral: (digits) => call("unhex", quoted(digits)),
  uuid: (digits) => cast(digits, "UUID"),
  digits: (uuid) => call("replace", cast(uuid, "VARCHAR"), "'-'", "''"),
};

/** DuckDB hashes a join, so a look-up in both cases would only add to its work. */
const { key: _, ...digitsUuid } = hexUuid(hexSyntax, (cell) =>
  negation(call("regexp_full_match", cell, "'[0-9a-fA-F]{32}'")),
);

const blobText: Conversion = { read: (_, cell) => collate(call("lower", hexSyntax.hex(cell)), '"C"') };

const blobTexts: Conversion = {
  read: (context, cell) => mapped(context, cell, (element) => call("lower", hexSyntax.hex(element))),
};

export const conversions: Conversions = ({ name, array, encoding }, type) => {
  if (encoding === "hex") return digitsUuid;
  if (name !== "blob") return unixTime(timeSyntax, encoding, type);
  if (type.base === "String") return array ? undefined : blobText;
  if (type.base === "List") return blobTexts;
  return binaryUuid(hexSyntax, (cell) => compare(call("octet_length", cell), "<>", "16"), encoding === "swapped");
};
