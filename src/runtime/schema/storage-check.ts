// Compares the storage that a declaration gives with the database's. A generated module brings this as an add-on, so the
// rest of the runtime imports only its types, and they use no member that scripts/build/short-names.js shortens.
import { escapeControls } from "../../diagnostics/wording.js";
import { parseStorage, showStorage, storageOf, type Storage, type StorageRules } from "../../language/storage.js";
import type { ScalarType } from "../../language/types.js";
import type { DatabaseName } from "../../typecheck/ir.js";
import type { DeclaredColumn, DeclaredTable } from "../compiled.js";
import type { BoundStatement, CatalogColumn, Cells } from "../connection/connection.js";
import type { Task } from "../task.js";

export type ReadRows = (statement: BoundStatement) => Task<Cells[]>;

export type NamedType = Pick<CatalogColumn, "name" | "sqlType">;

export interface FoundStorage {
  /** As it could follow `as`, in any spelling. */
  readonly text: string;
  /** SQL that stops holding at a change of storage which the engine's memo would not notice by itself. */
  readonly condition?: string | undefined;
}

/** How one engine finds out the storage of columns. */
export interface StorageCatalog {
  /** A text of `find` in the engine's one spelling. Null where no declaration could give it. */
  readonly spell: (text: string) => Storage | null;
  /** One for each of the columns. */
  find(read: ReadRows, path: readonly DatabaseName[], columns: readonly NamedType[]): Task<FoundStorage[]>;
  /** The storage that was found, in the declaration's words wherever the catalog has others for the same thing. */
  reword?(found: Storage, declared: Storage): Storage;
  /** Whether the SQL that was written for `declared` gives the right rows on `found` too. */
  suits(declared: Storage, found: Storage, type: ScalarType): boolean;
}

export interface StorageAnswer extends Pick<FoundStorage, "condition"> {
  /** Where the storage is not the declared one: how a sentence about the column goes on. */
  readonly message?: string;
  readonly hints?: readonly string[];
  readonly harmless?: boolean;
}

/** Answers for each declared column that has a storage and that the catalog has. */
export type StorageCheck = (
  read: ReadRows,
  table: DeclaredTable,
  inCatalog: (column: DeclaredColumn) => NamedType | undefined,
) => Task<ReadonlyMap<DeclaredColumn, StorageAnswer>>;

/** Null where no declaration could give that storage. */
export function normalized(rules: StorageRules, text: string): Storage | null {
  const parsed = parseStorage(text);
  const storage = parsed && rules.normalize(parsed);
  return storage && "problem" in storage ? null : storage;
}

/** Whether two storages agree in all but these parts. */
export function sameBut(a: Storage, b: Storage, ...parts: (keyof Storage)[]): boolean {
  return showStorage(a) === showStorage({ ...b, ...Object.fromEntries(parts.map((part) => [part, a[part]])) });
}

/** Whether `found` comes after `declared` in a list of type names from narrow to wide. */
export function isWidened(names: readonly string[], declared: Storage, found: Storage): boolean {
  const place = names.indexOf(declared.name);
  return place >= 0 && names.indexOf(found.name) > place && sameBut(declared, found, "name", "size");
}

function answer(
  catalog: StorageCatalog,
  { storage, type }: DeclaredColumn,
  { text, condition }: FoundStorage,
): StorageAnswer {
  const [declared, stored] = [storageOf(storage?.text), catalog.spell(text)];
  // No catalog knows an encoding.
  const actual = stored && { ...stored, encoding: declared?.encoding };
  const found = declared && actual && (catalog.reword?.(actual, declared) ?? actual);
  if (found && sameBut(declared, found)) return { condition };
  const shown = (one: string | undefined): string => escapeControls(JSON.stringify(one));
  const message = `is declared as ${shown(storage?.text)}, but the database has it as ${shown(stored ? showStorage(stored) : text)}`;
  const harmless = found ? catalog.suits(declared, found, type) : false;
  const hint = harmless ? "queries still run, but write what it is now" : "`rqlc schema` prints how to declare it now";
  return { condition, message, hints: [hint], harmless };
}

/** A catalog that takes its spellings from the checker's rules, and lets no column suit a type that it cannot hold. */
export function byRules(rules: StorageRules, catalog: Omit<StorageCatalog, "spell">): StorageCatalog {
  return {
    ...catalog,
    spell: (text) => normalized(rules, text),
    suits: (declared, found, type) => rules.holds(found, type) && catalog.suits(declared, found, type),
  };
}

export function storageCheck(catalog: StorageCatalog): StorageCheck {
  return function* (read, { path, columns }, inCatalog) {
    const asked = columns.filter((column) => column.storage && inCatalog(column));
    const named = asked.map(inCatalog) as NamedType[];
    const found = asked.length > 0 ? yield* catalog.find(read, path, named) : [];
    return new Map(asked.map((column, index) => [column, answer(catalog, column, found[index] as FoundStorage)]));
  };
}
