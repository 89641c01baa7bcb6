// Makes an engine's `StorageRules` from its table of types.
import { didYouMean } from "../../diagnostics/suggest.js";
import { quote } from "../../diagnostics/wording.js";
import { typeText, type Encoding, type Storage, type StorageRules } from "../../language/storage.js";
import type { BaseType } from "../../language/types.js";
import { columnType, type ColumnTypeRule } from "./column-types.js";

/**
 * Types that a column holds only where its declaration gives its storage: a pattern for the normalized type, the word
 * that must follow it or null for none, and those types.
 */
export type EncodingRule = readonly [pattern: RegExp, encoding: Encoding | null, ...types: BaseType[]];

/** For the integer types that may count time since 1970. */
export function unixTimeRules(integers: RegExp): EncodingRule[] {
  return (["seconds", "milliseconds", "microseconds"] as const).map((unit) => [integers, unit, "Timestamp", "Date"]);
}

/** The parts of a storage text that only some engines have. */
type Clause = "sign" | "array" | "domain" | "strict" | "characterSet" | "nondeterministic";

export interface StorageVocabulary {
  readonly title: string;
  /** Each type by the name that `schema` prints, with its other names. */
  readonly types: Readonly<Record<string, readonly string[]>>;
  /** Whether any other words are a type too. An extension's type is one word, unlike any that is known. */
  readonly takesAnyName: boolean | "of an extension";
  readonly clauses: readonly Clause[];
  /** The names of the types that have a collation. */
  readonly collatable: RegExp;
  /** Follows the choice of the name: drops or fills in what the engine takes as understood. */
  tidy(storage: Storage, writtenName: string): Storage;
  /** What each type holds. The patterns are tried on each of its names. */
  readonly columnTypes: readonly ColumnTypeRule[];
  readonly encodings: readonly EncodingRule[];
}

const clauseTitles: Readonly<Record<Clause, string>> = {
  sign: "unsigned types",
  array: "arrays",
  domain: "domains",
  strict: "strict tables",
  characterSet: "character sets for columns",
  nondeterministic: "nondeterministic collations",
};

export function storageRules(vocabulary: StorageVocabulary): StorageRules {
  const { title, types, clauses, encodings } = vocabulary;
  const typeNames = Object.keys(types);
  const namesOf = (name: string): string[] => [name, ...(typeNames.includes(name) ? (types[name] ?? []) : [])];
  const encodingsOf = (storage: Storage): EncodingRule[] =>
    encodings.filter(([pattern, word]) => word === (storage.encoding ?? null) && pattern.test(typeText(storage)));
  const holdsText = (storage: Storage): boolean =>
    encodingsOf(storage).some(([, , ...bases]) => bases.includes("String"));
  return {
    title,
    typeNames,
    normalize(written) {
      const refusal = (problem: string, hints: string[] = []): ReturnType<StorageRules["normalize"]> => ({
        problem,
        hints,
      });
      const name = typeNames.find((one) => namesOf(one).includes(written.name));
      if (name === undefined && vocabulary.takesAnyName !== true) {
        const hints = didYouMean(written.name, typeNames.flatMap(namesOf));
        if (!vocabulary.takesAnyName || hints.length > 0 || written.name.includes(" "))
          return refusal(`${title} has no type ${quote(written.name)} that rqlc can read`, hints);
      }
      const foreign = (Object.keys(clauseTitles) as Clause[]).find((one) => written[one] && !clauses.includes(one));
      if (foreign) return refusal(`${title} has no ${clauseTitles[foreign]}`);
      const storage = vocabulary.tidy({ ...written, name: name ?? written.name }, written.name);
      if ((storage.collation ?? storage.characterSet) && !vocabulary.collatable.test(storage.name))
        return refusal(`the type ${quote(storage.name)} has no collation or character set on ${title}`);
      if (storage.encoding && encodingsOf(storage).length === 0)
        return refusal(`rqlc reads no ${quote(storage.encoding)} from ${quote(typeText(storage))} on ${title}`);
      return storage;
    },
    holds(storage, type) {
      if (encodingsOf(storage).some(([, , ...bases]) => bases.includes(type.base))) return true;
      const isTexts = storage.array && type.base === "List" && type.element.base === "String";
      if (isTexts && vocabulary.clauses.includes("array") && holdsText({ ...storage, array: undefined })) return true;
      const spellings = storage.encoding ? [] : namesOf(storage.name).map((name) => typeText({ ...storage, name }));
      return spellings.some((spelling) => columnType(vocabulary.columnTypes, spelling).holds(type));
    },
  };
}
