// The values that data, literals and params draw from. They are few, so that joins match.
import { elementOf, type AtomKind, type Kind } from "./scope.js";
import type { Choices } from "./choices.js";

/** Those that a careless collation merges or misorders. */
export const lookalikes = ["a", "A", "a ", "b", "á", "B", ""];

const awkwardStrings = [
  "a\t",
  "ab",
  "%",
  "_",
  "it's",
  'a"b',
  "\\",
  "a,b",
  "?",
  "$1",
  "--",
  "x\ny",
  "ß",
  "İǅ",
  "ΟΣ",
  "😀",
  "😁",
  "\ufb01",
  "null",
  "10",
  "[1]",
];

export const stock: Readonly<Record<AtomKind, readonly string[]>> = {
  Int: ["1", "0", "2", "3", "4", "1", "2", "-1", "-7", "10", "32767", "2147483647"],
  Float: ["1.0", "0.5", "0.0", "-2.25", "2.0", "1024.125"],
  Decimal: ["1", "1.1", "0", "-0.25", "10", "2", "9.99", "12345.5"],
  Bool: ["true", "false"],
  String: [...lookalikes, ...lookalikes, ...lookalikes, ...awkwardStrings],
  Date: ["2026-01-31", "2026-02-01", "2028-02-29", "1969-12-31", "0999-03-01"],
  Timestamp: [
    "2026-01-31T12:00:00Z",
    "2026-01-31T12:00:00.25Z",
    "2026-02-01T12:00:00Z",
    "1969-12-31T23:59:59.999999Z",
    "2100-03-28T00:00:00Z",
  ],
  // MariaDB's own type sorts by the last group first, and DuckDB keeps a signed number.
  Uuid: [
    "00000000-0000-1000-8000-0000000000ff",
    "00000001-0000-1000-8000-000000000000",
    "f47ac10b-58cc-4372-a567-0e02b2c3d479",
  ],
};

export function literalOf(kind: AtomKind, text: string): string {
  if (kind === "String") return JSON.stringify(text);
  return kind === "Int" || kind === "Float" || kind === "Bool" ? text : `${kind.toLowerCase()}("${text}")`;
}

export function literal(choices: Choices, kind: Kind): string {
  if (kind === "Ratio") return choices.pick(["0.1", "2e-7", "1e21", "-33.3"]);
  const element = elementOf(kind);
  if (element) return `[${choices.several([1, 2], () => literal(choices, element)).join(", ")}]`;
  return literalOf(kind as AtomKind, choices.pick(stock[kind as AtomKind]));
}

/** The params that a program may mention. Those with a `?` may be null. */
export const params: Readonly<Record<string, AtomKind | `${AtomKind}?`>> = {
  theNode: "Int",
  theParent: "Int?",
  theWeight: "Float",
  thePrice: "Decimal",
  theFlag: "Bool?",
  theWord: "String",
  theDay: "Date",
  theMoment: "Timestamp",
  theKey: "Uuid",
};

/** The params that are lists, each with its type and the values that it takes. */
export const listParams: Readonly<Record<string, readonly [type: string, values: readonly string[]]>> = {
  theNodes: ["List[Int?]", ["[1,2]", "[3]", "[2,0,2]", "[null,1,4]", "[]"]],
  theWords: ["List[String]", ['["a","B"]', '["a ","b","b"]', '["á","","A"]', "[]"]],
};
