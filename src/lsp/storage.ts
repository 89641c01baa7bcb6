// Hover and completion for the `in` and `as` of a table declaration.
import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { engineNames } from "../engines/index.js";
import { storages } from "../engines/storages.js";
import { parseStorage } from "../language/storage.js";
import { printLabel } from "../parser/names.js";
import { scan, startsDeclaration } from "../parser/scan.js";
import * as t from "../parser/tokens.js";
import { typeNames } from "../typecheck/annotations.js";
import type { Table } from "../typecheck/ir.js";
import type { AtomName } from "../language/types.js";

/** A Markdown list of the columns that have a storage, or none. */
export function describeStorage({ engine, columns }: Table): string[] {
  const lines = columns.flatMap(({ label, storage }) =>
    storage ? [`- ${printLabel(label)}: \`${storage.text}\``] : [],
  );
  return engine && lines.length > 0 ? [[`Stored in ${engine.text} as:`, ...lines].join("\n")] : [];
}

/** The tokens of the table declaration that the text ends in, or none. */
function openDeclaration(text: string): t.Token[] {
  const { tokens } = scan({ path: "", text });
  const start = tokens.findLast((token) => startsDeclaration(token, tokens[token.index + 1]));
  const own = start?.image === "table" ? tokens.slice(start.index) : [];
  return own.some((token) => token.tokenType === t.CloseParen) ? [] : own;
}

/** The engines after `in`, and after `as "` the engine's types that hold the column's. Undefined anywhere else. */
export function storageCompletions(before: string): CompletionItem[] | undefined {
  const [typed, keyword] = /\b(in)\s+\w*$|\bas\s*"[\w ]*$/.exec(before.slice(-200)) ?? [];
  const tokens = typed === undefined ? [] : openDeclaration(before.slice(0, -typed.length));
  const opener = tokens.findIndex((token) => token.tokenType === t.OpenParen);
  if (tokens.length === 0 || opener < 0 !== (keyword === "in")) return undefined;
  if (keyword) return engineNames.map((label) => ({ label, kind: CompletionItemKind.Module }));
  const engine = engineNames.find((name) => name === tokens[opener - 1]?.image);
  const written = tokens.slice(tokens.findLastIndex((token) => token.tokenType === t.Colon)).map(({ image }) => image);
  const base = written.findLast((word) => word !== "List" && typeNames.includes(word)) as AtomName | undefined;
  if (!engine || !base) return [];
  const atom = { base, nullable: false };
  const type = written.includes("List") ? ({ base: "List", element: atom, nullable: false } as const) : atom;
  const rules = storages[engine];
  return rules.typeNames
    .flatMap((name) => [name, `${name}[]`])
    .filter((text) => {
      const parsed = parseStorage(text);
      const storage = parsed && rules.normalize(parsed);
      return storage && !("problem" in storage) && rules.holds(storage, type);
    })
    .map((label) => ({ label, kind: CompletionItemKind.TypeParameter }));
}
