// Uuids in 16 bytes or in 32 hexadecimal digits, and other bytes as the text of their digits.
import type { TemplateContext } from "../expressions/dialect.js";
import { call, cases, compare, concatenation, quoted } from "../expressions/fragments.js";
import type { Operand } from "../expressions/syntax.js";
import { sql, type Fragment } from "../tree.js";
import { columnInMessage, type Conversion } from "./conversion.js";

type Change = (value: Fragment) => Fragment;

/** An engine's functions for bytes and digits. */
export interface HexSyntax {
  /** Bytes as digits, in either case. */
  readonly hex: Change;
  /** Bytes from an even number of digits. */
  readonly unhex: Change;
  bytesLiteral(digits: string): Fragment;
  /** A Uuid in the dialect's representation, from 32 digits in either case. */
  readonly uuid: Change;
  /** A Uuid's 32 digits, in lower case. */
  readonly digits: Change;
  /** Whether the engine joins on any two expressions through a hash table. */
  readonly hashesJoins: boolean;
  /** Joins texts, where `||` does not. */
  join?(parts: readonly Fragment[]): Fragment;
}

/** Runs of a Uuid's digits, each as its start from 0 and its length. */
type Runs = readonly (readonly [start: number, length: number])[];

// The swapped form has the third group of digits first, and the first group third.
const toSwapped: Runs = [
  [12, 4],
  [8, 4],
  [0, 8],
  [16, 16],
];
const fromSwapped: Runs = [
  [8, 8],
  [4, 4],
  [0, 4],
  [16, 16],
];

function rearranged({ join = concatenation }: HexSyntax, digits: Fragment, runs: Runs): Fragment {
  return join(runs.map(([start, length]) => call("substr", digits, String(start + 1), String(length))));
}

function constantDigits({ constant }: Operand): string | undefined {
  return typeof constant === "string" ? constant.replaceAll("-", "") : undefined;
}

/** `isMisfit` is absent where the column's type holds only 16 bytes. */
export function binaryUuid(syntax: HexSyntax, isMisfit: Change | undefined, swapped: boolean = false): Conversion {
  return {
    read: (_, cell) => syntax.uuid(swapped ? rearranged(syntax, syntax.hex(cell), fromSwapped) : syntax.hex(cell)),
    ...(isMisfit && { misfit: { test: isMisfit, expected: "a Uuid in 16 bytes" } }),
    key: {
      form: swapped ? "swapped Uuid" : "binary Uuid",
      ordered: !swapped,
      suffices: (value) => value.constant !== undefined || (syntax.hashesJoins && !value.stored),
      encode(_, value) {
        const [known, digits] = [constantDigits(value), syntax.digits(value.sql)];
        if (known === undefined) return syntax.unhex(swapped ? rearranged(syntax, digits, toSwapped) : digits);
        const runs = toSwapped.map(([start, length]) => known.slice(start, start + length));
        return syntax.bytesLiteral(swapped ? runs.join("") : known);
      },
    },
  };
}

function inEitherCase(cell: Fragment, digits: Fragment): Fragment {
  return compare(cell, "IN", sql`(${digits}, upper(${digits}))`);
}

/** Under a collation that ignores case, the test passes and the look-up finds every spelling. */
function inOneCase(context: TemplateContext, cell: Fragment): Fragment {
  const mixed = compare(cell, "NOT IN", sql`(lower(${cell}), upper(${cell}))`);
  const message = `rqlc: ${columnInMessage(context)} holds a Uuid in mixed case; store it in lower case`;
  return compare(cases([[mixed, context.dialect.fail(context, message, cell)]], "1"), "<>", "0");
}

export function hexUuid(
  syntax: HexSyntax,
  isMisfit: Change,
  matches: (cell: Fragment, digits: Fragment) => Fragment = inEitherCase,
): Conversion {
  return {
    read: (_, cell) => syntax.uuid(cell),
    misfit: { test: isMisfit, expected: "a Uuid in 32 hexadecimal digits" },
    key: {
      ordered: false,
      encode(_, value) {
        const known = constantDigits(value);
        return known === undefined ? syntax.digits(value.sql) : quoted(known);
      },
      matches,
      spellingCheck: inOneCase,
    },
  };
}

/** `read` gives the String, and `bytesOf` gives the bytes that a text spells, or else anything but an error. */
export function bytesAsText(read: Change, bytesOf: Change): Conversion {
  return {
    read: (_, cell) => read(cell),
    key: { form: "bytes", ordered: false, encode: (_, value) => bytesOf(value.sql) },
  };
}
