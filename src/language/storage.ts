// What a declaration says of how a column is stored: `table t in postgres (id: Int as "integer")`. The text reads
//   [domain] TYPE [ENCODING] [strict] [character set NAME] [collate NAME [nondeterministic]]
// The checker replaces it with the engine's one spelling, so that later stages can compare its parts with plain words.
import type { ScalarType } from "./types.js";

/** The words for how a value is held in a type that is not made for it. Each engine says where it takes them. */
export const encodingWords = ["seconds", "milliseconds", "microseconds", "hex", "bytes", "swapped"] as const;

export type Encoding = (typeof encodingWords)[number];

export interface Storage {
  /** The type's name alone, in lower case: `varchar` for `varchar(20)[]`. */
  readonly name: string;
  /** The numbers in its parentheses. */
  readonly size: readonly number[];
  /** MariaDB's words after a number's size, such as `unsigned`. */
  readonly sign?: string | undefined;
  /** The brackets of an array. */
  readonly array?: string | undefined;
  readonly encoding?: Encoding | undefined;
  /** PostgreSQL: the column's type is a domain over this one. */
  readonly domain?: boolean | undefined;
  /** SQLite: the table is STRICT, so each cell has the column's type. */
  readonly strict?: boolean | undefined;
  readonly characterSet?: string | undefined;
  readonly collation?: string | undefined;
  /** PostgreSQL: the collation takes some different texts as equal. */
  readonly nondeterministic?: boolean | undefined;
}

/** What one engine makes of storage texts. */
export interface StorageRules {
  /** The engine, for messages. */
  readonly title: string;
  /** The engine's types, each in its shortest spelling. */
  readonly typeNames: readonly string[];
  /** The same storage in the engine's one spelling, or why the engine has none such. */
  normalize(storage: Storage): Storage | Readonly<{ problem: string; hints: readonly string[] }>;
  /** Whether a column in a normalized storage may be declared with the type. */
  holds(storage: Storage, type: ScalarType): boolean;
}

const outline = new RegExp(
  `^(domain )?((?:'[^']*'|[^'])+?)(?: (${encodingWords.join("|")}))?( strict)?` +
    "(?: (?:character set|charset) (\\w+))?(?: collate (.+?)( nondeterministic)?)?$",
  "i",
);

/** A size may stand inside a name, as in `timestamp(3) with time zone`. An enum's labels stand in its place. */
const typeOutline = /^([a-z_][\w. ]*?) ?(?:\((.*)\)([a-z ]*?))?((?: unsigned| zerofill)*) ?((?:\[\d*\])*)$/;

/** These are read as their text, whatever their parentheses hold. */
const withDetails = /(^|\.)(struct|map|union|geometry|geography)$/;

/** Null where the text has not the form above. */
export function parseStorage(text: string): Storage | null {
  const [, domain, type = "", encoding, strict, characterSet, collation, nondeterministic] =
    outline.exec(text.trim().replace(/\s+/g, " ")) ?? [];
  const [, head, inside, tail = "", sign, array] = typeOutline.exec(type.toLowerCase()) ?? [];
  if (head === undefined) return null;
  const isSize = inside !== undefined && /^ ?\d+ ?(, ?-?\d+ ?)?$/.test(inside);
  if (inside !== undefined && !isSize && !inside.includes("'") && !withDetails.test(head)) return null;
  // The text of such a member would go by the session's zone.
  if (withDetails.test(head) && /timestamp with time zone|timestamptz/.test(inside ?? "")) return null;
  return {
    name: head + tail,
    size: isSize ? inside.split(",").map(Number) : [],
    sign: sign?.trim() || undefined,
    array: array || undefined,
    encoding: encodingWords.find((word) => word === encoding?.toLowerCase()),
    domain: domain !== undefined,
    strict: strict !== undefined,
    characterSet: characterSet?.toLowerCase(),
    collation: collation?.replace(/^["'`](.+)["'`]$/, "$1"),
    nondeterministic: nondeterministic !== undefined,
  };
}

/** The record of an `Operand`'s or a context's `storage`, which the checker has accepted. */
export function storageOf(text: string | undefined): Storage | undefined {
  return text === undefined ? undefined : (parseStorage(text) ?? undefined);
}

/** The type without what follows it: `varchar(20)`, `int unsigned`, `text[]`. */
export function typeText({ name, size, sign, array = "" }: Storage): string {
  return `${name}${size.length > 0 ? `(${size.join(",")})` : ""}${sign ? ` ${sign}` : ""}${array}`;
}

export function showStorage(storage: Storage): string {
  const { domain, encoding, strict, characterSet, collation, nondeterministic } = storage;
  const words = [
    domain && "domain",
    typeText(storage),
    encoding,
    strict && "strict",
    characterSet && `character set ${characterSet}`,
    collation && `collate ${collation}`,
    nondeterministic && "nondeterministic",
  ];
  return words.filter(Boolean).join(" ");
}

type Written = Readonly<{ text: string }>;

/** The engine's type of a column. Undefined where the declaration gives none, or gives it for another engine. */
export function storageOn(
  engine: string,
  table: Readonly<{ engine?: Written }>,
  column: Readonly<{ storage?: Written }>,
): string | undefined {
  return table.engine?.text === engine ? column.storage?.text : undefined;
}
