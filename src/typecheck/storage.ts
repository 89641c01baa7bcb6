// Checks the `in` and `as` of a table declaration against the engine's types.
import { didYouMean } from "../diagnostics/suggest.js";
import { at } from "../diagnostics/unreachable.js";
import { listed, quote } from "../diagnostics/wording.js";
import { parseStorage, showStorage, type Storage, type StorageRules } from "../language/storage.js";
import { showType, withNullability, type ScalarType } from "../language/types.js";
import { printName } from "../parser/names.js";
import type { ColumnDeclaration, TableDeclaration } from "../parser/syntax.js";
import type { CheckContext } from "./context.js";
import type { Table, TableColumn } from "./ir.js";

/** By the name that follows `in`. */
export type Engines = Readonly<Record<string, StorageRules>>;

/** Undefined where the declaration names no engine, or after an error. */
export function rulesFor(
  context: CheckContext,
  engines: Engines,
  { name, engine, columns }: TableDeclaration,
): StorageRules | undefined {
  const names = Object.keys(engines);
  if (engine && names.includes(engine.text)) return engines[engine.text];
  const choice = `the engines are ${listed(names.map(quote))}`;
  const stray = columns.find(({ storage }) => storage)?.storage;
  if (engine) {
    const [hint = choice] = didYouMean(engine.text, names);
    context.report(engine.span, `there is no engine ${quote(engine.text)}`, { code: "name", hints: [hint] });
  } else if (stray) {
    const hint = `name the engine before the columns, as in \`table ${printName(name.text)} in ${names[0]} (…)\``;
    context.report(stray.span, "`as` gives an engine's type, but the table names no engine", { hints: [hint, choice] });
  }
  return undefined;
}

const atoms = ["Int", "Float", "Decimal", "Bool", "String", "Date", "Timestamp", "Uuid"] as const;

function typesHeld(rules: StorageRules, storage: Storage): string[] {
  return atoms
    .map((base): ScalarType => {
      const atom = { base, nullable: false };
      return storage.array ? { base: "List", element: atom, nullable: false } : atom;
    })
    .filter((type) => rules.holds(storage, type))
    .map(showType);
}

/** The storage in the engine's one spelling. Undefined where the column has none, or after an error. */
export function checkedStorage(
  context: CheckContext,
  rules: StorageRules,
  { storage: written }: ColumnDeclaration,
  type: ScalarType,
): TableColumn["storage"] {
  if (!written) return undefined;
  const { span, text } = written;
  const refuse = (message: string, hints: readonly string[]): undefined =>
    void context.report(span, message, { hints });
  const fromSchema = "`rqlc schema` prints the declarations of a database's tables";
  const parsed = parseStorage(text);
  if (!parsed) return refuse(`${quote(text)} is not a column's type`, [fromSchema]);
  const storage = rules.normalize(parsed);
  if ("problem" in storage) return refuse(storage.problem, storage.hints.length > 0 ? storage.hints : [fromSchema]);
  if (rules.holds(storage, type)) return { text: showStorage(storage), span };
  const held = typesHeld(rules, storage);
  return refuse(`${quote(text)} on ${rules.title} cannot be read as ${showType(withNullability(type, false))}`, [
    held.length > 0 ? `it can be read as ${listed(held, "or")}` : "leave the column out, or cast it in a view",
  ]);
}

/**
 * For two declarations of the same columns: gives the first each storage that only the later one has. False where they
 * name different engines or storages. The table changes in place, since the queries that are checked so far hold it.
 */
export function mergeStorage(first: Table, later: Table): boolean {
  const clash = (a?: { text: string }, b?: { text: string }): boolean => Boolean(a && b && a.text !== b.text);
  const pairs = first.columns.map((column, index) => [column, at(later.columns, index)] as const);
  if (clash(first.engine, later.engine) || pairs.some(([a, b]) => clash(a.storage, b.storage))) return false;
  const columns = pairs.map(([a, b]) => (b.storage && !a.storage ? b : a));
  if (later.engine) Object.assign(first, { engine: first.engine ?? later.engine, columns });
  return true;
}
