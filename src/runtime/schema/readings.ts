// How `schema` reads a column: by its type, and by some of its cells where they can have any type. A guess that the
// evidence does not settle goes into a remark, and the column keeps the reading that its type alone gives.
import { showStorage, type Encoding, type Storage, type StorageRules } from "../../language/storage.js";
import { showType, type AtomName, type ScalarType } from "../../language/types.js";
import type { CatalogName } from "../connection/connection.js";
import type { Task } from "../task.js";
import type { ReadRows } from "./storage-check.js";

/** `uuid bytes` is a blob of 16 bytes, and `digits` is a text of 32 hexadecimal digits. */
export type CellKind = "integer" | "real" | "text" | "digits" | "blob" | "uuid bytes";

/** What the first cells of a column are, nulls apart. */
export interface Sample {
  readonly kinds: ReadonlySet<CellKind>;
  /** The integers among them. */
  readonly integers: readonly bigint[];
}

/** One sample for each of the table's columns that are named. */
export type SampleCells = (read: ReadRows, table: CatalogName, columns: readonly string[]) => Task<Sample[]>;

export interface ColumnFacts {
  readonly name: string;
  readonly sqlType: string;
  /** What a plain declaration would say. */
  readonly plainType: ScalarType | null;
  /** Null where no declaration could give it. */
  readonly storage: Storage | null;
  /** Absent where the engine keeps each cell to its column's type. */
  readonly sample?: Sample | undefined;
}

export interface Reading {
  /** Null for a column that is left out, and the remark then says why. Its nullability means nothing. */
  readonly type: ScalarType | null;
  readonly storage?: Storage | undefined;
  readonly remark?: string | undefined;
}

type Stored = ColumnFacts & Readonly<{ storage: Storage }>;

const atom = (base: AtomName): ScalarType => ({ base, nullable: false });

function written(type: ScalarType, storage: Storage, encoding?: Encoding): string {
  return `${showType(type)} as ${JSON.stringify(showStorage({ ...storage, encoding }))}`;
}

function holdsOnly(sample: Sample | undefined, ...kinds: CellKind[]): boolean {
  return sample !== undefined && sample.kinds.size > 0 && [...sample.kinds].every((kind) => kinds.includes(kind));
}

/** Whether no cell speaks against these kinds. */
function mayHoldOnly(sample: Sample | undefined, ...kinds: CellKind[]): boolean {
  return !sample?.kinds.size || holdsOnly(sample, ...kinds);
}

const perSecond = { seconds: 1n, milliseconds: 1000n, microseconds: 1_000_000n } as const;

type Unit = keyof typeof perSecond;

/**
 * The one unit in which some counts are 10 to 200 years from 1970. In a larger unit those would be past the year 9999,
 * and in a smaller one within 11 weeks of 1970. Counts such as 0 and the end of 9999, which stand for "never", tell nothing.
 */
function likelyUnit({ integers }: Sample): Unit | undefined {
  const year = 31_557_600n;
  const [unit, ...others] = (Object.keys(perSecond) as Unit[]).filter((one) =>
    integers.some((count) => {
      const years = (count < 0n ? -count : count) / perSecond[one] / year;
      return years >= 10n && years < 200n;
    }),
  );
  return others.length === 0 ? unit : undefined;
}

function eitherUnit(type: ScalarType, storage: Storage): string {
  return `${written(type, storage, "seconds")} or ${JSON.stringify(showStorage({ ...storage, encoding: "milliseconds" }))}`;
}

/** A column whose type says that it is a time, on an engine that would take a number for one. */
function momentReading({ storage, sample }: Stored, type: ScalarType): Reading {
  const plain = { type, storage };
  if (!sample || holdsOnly(sample, "text")) return plain;
  const unit = holdsOnly(sample, "integer") ? likelyUnit(sample) : undefined;
  if (unit) {
    const isDays = sample.integers.every((count) => count % (86_400n * perSecond[unit]) === 0n);
    const encoded = { ...storage, encoding: unit };
    if (type.base === "Timestamp" || isDays) return { type, storage: encoded };
    return { type: atom("Timestamp"), storage: encoded, remark: "not a Date, since not all are at midnight UTC" };
  }
  if (mayHoldOnly(sample, "integer"))
    return { ...plain, remark: `if it counts from 1970: ${eitherUnit(type, storage)}` };
  return { ...plain, remark: "not all its cells are text, nor all integers, so some cannot be read" };
}

const timeName = /(^|_)(at|date|time|timestamp|ts|unix|epoch|created|updated|modified|expires|expiry)(_m?s)?$|^date_/;

function integerRemark(rules: StorageRules, { name, storage, sample }: Stored): string | undefined {
  const moment = atom("Timestamp");
  const words = name.replace(/([a-z])([A-Z])/g, "$1_$2").toLowerCase();
  if (!timeName.test(words) || !rules.holds({ ...storage, encoding: "seconds" }, moment)) return undefined;
  if (!sample?.integers.some((count) => count !== 0n)) return `if it counts from 1970: ${eitherUnit(moment, storage)}`;
  const unit = likelyUnit(sample);
  return unit && `if it counts from 1970: ${written(moment, storage, unit)}`;
}

function textRemark(rules: StorageRules, { storage, sample }: Stored): string | undefined {
  const isLikely = sample?.kinds.size ? holdsOnly(sample, "digits") : storage.size[0] === 32 && storage.name === "char";
  if (!isLikely || !rules.holds({ ...storage, encoding: "hex" }, atom("Uuid"))) return undefined;
  return `if these are Uuids and not digests: ${written(atom("Uuid"), storage, "hex")}`;
}

function plainReading(rules: StorageRules, column: Stored, type: ScalarType): Reading {
  const { storage, sample } = column;
  if (!rules.holds(storage, type)) return { type };
  if (type.base === "Date" || type.base === "Timestamp") return momentReading(column, type);
  if (type.base === "Int") return { type, storage, remark: integerRemark(rules, column) };
  if (type.base === "String") return { type, storage, remark: textRemark(rules, column) };
  if (type.base === "Uuid" && holdsOnly(sample, "uuid bytes"))
    return { type, storage: { ...storage, encoding: "bytes" } };
  if (type.base === "Uuid" && holdsOnly(sample, "digits")) return { type, storage: { ...storage, encoding: "hex" } };
  return { type, storage };
}

function bytesReading({ storage, sample }: Stored): Reading {
  const [uuid, { name, size }] = [atom("Uuid"), storage];
  if (sample?.kinds.size ? holdsOnly(sample, "uuid bytes") : name === "binary" && size[0] === 16)
    return { type: uuid, storage, remark: `if stored as by UUID_TO_BIN(…, 1): ${written(uuid, storage, "swapped")}` };
  const mayBeUuid = mayHoldOnly(sample, "uuid bytes") && (size[0] ?? 16) === 16 && !/^(medium|long)/.test(name);
  const remark = `its bytes in hexadecimal${mayBeUuid ? `; if each has 16: ${written(uuid, storage)}` : ""}`;
  return { type: atom("String"), storage, remark };
}

/** For a column that has no type. */
function readingOfCells({ sample }: ColumnFacts): Reading | undefined {
  if (holdsOnly(sample, "text", "digits")) return { type: atom("String") };
  if (holdsOnly(sample, "integer")) return { type: atom("Int") };
  return holdsOnly(sample, "integer", "real") ? { type: atom("Float") } : undefined;
}

function otherReading(rules: StorageRules, column: Stored): Reading | undefined {
  const { sqlType, storage, sample } = column;
  const holds = (type: ScalarType): boolean => rules.holds(storage, type);
  if (sqlType === "" && !holdsOnly(sample, "blob", "uuid bytes")) return readingOfCells(column);
  if (holds(atom("Uuid")) && /blob|binary|bytea/.test(storage.name))
    return mayHoldOnly(sample, "blob", "uuid bytes") ? bytesReading(column) : undefined;
  if (storage.name === "bit" && storage.size[0] === 1 && holds(atom("Bool"))) return { type: atom("Bool"), storage };
  const texts: ScalarType = { base: "List", element: { base: "String", nullable: false }, nullable: false };
  const type = [...(storage.array ? [texts] : []), atom("String"), atom("Decimal")].find(holds);
  return type && { type, storage };
}

function whyLeftOut({ sqlType, storage, sample }: ColumnFacts): string {
  if (sqlType === "") return "has no declared type: declare the one that its cells have";
  if (sample?.kinds.size) return `has the type ${sqlType}, but holds cells of another: convert it in a view`;
  if (/^(composite|reg[a-z]+)$/.test(storage?.name ?? "") || /time zone/i.test(sqlType))
    return `has the type ${sqlType}, whose text may change with a session's settings: convert it in a view`;
  return `has the type ${sqlType}, which rqlc cannot read: convert it in a view`;
}

export function readingOf(rules: StorageRules, column: ColumnFacts): Reading {
  const { plainType, storage } = column;
  const stored = storage && { ...column, storage };
  if (plainType) return stored ? plainReading(rules, stored, plainType) : { type: plainType };
  return (stored && otherReading(rules, stored)) ?? { type: null, remark: whyLeftOut(column) };
}
