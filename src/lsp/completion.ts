// A placeholder name is put at the cursor, and the checker says what it finds there.
import type { TokenType } from "chevrotain";
import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { propertyNames } from "../diagnostics/diagnostic.js";
import type { SourceFile } from "../diagnostics/span.js";
import { contextualWords, printLabel, printName, reservedWords } from "../parser/names.js";
import { scan, startsDeclaration } from "../parser/scan.js";
import type { Name } from "../parser/syntax.js";
import * as t from "../parser/tokens.js";
import { typeNames } from "../typecheck/annotations.js";
import { builtins, signatureOf } from "../typecheck/builtins/index.js";
import { showElement, showDenotation } from "../typecheck/describe.js";
import { properties } from "../typecheck/enforce.js";
import type { Denotation } from "../typecheck/denotation.js";
import { describeLibraryFunction, typeOf } from "./navigation.js";
import { storageCompletions } from "./storage.js";
import type { CheckedDocument, Workspace } from "./workspace.js";

const placeholder = "cursor__";

/** The brackets and keywords that must follow each token, the last one first. */
const closersOf: ReadonlyMap<TokenType, readonly string[]> = new Map([
  [t.OpenParen, [")"]],
  [t.OpenBracket, ["]"]],
  [t.OpenBrace, ["}"]],
  [t.keyword.for, ["yield"]],
  [t.keyword.if, ["else", "then"]],
]);

/**
 * The shortest text that completes an unfinished item. `filler` goes before each `}`, for a block that ends in a let.
 */
function closing(tokens: readonly t.Token[], filler: string): string {
  const pending: string[] = [];
  for (const token of tokens) {
    const next = tokens[token.index + 1];
    if (next?.tokenType === t.Equals && token.tokenType !== t.CloseParen) continue; // A label, whatever its word.
    if (startsDeclaration(token, next) && !pending.includes("}")) pending.length = 0;
    if (pending.at(-1) === token.image) pending.pop();
    else pending.push(...(closersOf.get(token.tokenType) ?? []));
  }
  const finish = (word: string): string => (word === "}" ? `${filler} }` : /\w/.test(word) ? ` ${word} null` : word);
  return pending.reverse().map(finish).join("");
}

/** What the checker found at the placeholder: the value before its dot, or the names in scope. */
interface CursorContext {
  readonly checked: CheckedDocument;
  readonly receiver: Denotation | undefined;
  readonly visible: readonly Name[] | undefined;
}

function checkAtCursor(workspace: Workspace, file: SourceFile, start: number): CursorContext {
  let receiver: Denotation | undefined;
  let visible: readonly Name[] | undefined;
  const isCursor = ({ span }: Name): boolean => span.file === file && span.start === start;
  const checked = workspace.check(file, {
    member: (name, denotation) => {
      if (isCursor(name) && denotation.kind !== "unknown") receiver = denotation;
    },
    scope: (name, names) => {
      if (isCursor(name)) visible = names();
    },
  });
  return { checked, receiver, visible };
}

function columnItems(receiver: Denotation): CompletionItem[] {
  const item = (label: string, detail: string, index: number): CompletionItem => ({
    label,
    insertText: printLabel(label),
    kind: CompletionItemKind.Field,
    detail,
    sortText: `0${String(index).padStart(5, "0")}`,
  });
  if (receiver.kind === "query" && receiver.isAgg && receiver.shape.kind === "row") {
    return receiver.shape.labels.map((label, index) => item(label, `of Agg[${showElement(receiver)}]`, index));
  }
  if (receiver.kind !== "row" && receiver.kind !== "tuple") return [];
  return receiver.parts.map(({ denotation }, index) =>
    item(receiver.kind === "row" ? (receiver.labels[index] ?? "") : `_${index + 1}`, showDenotation(denotation), index),
  );
}

function nameItems({ checked, visible = [] }: CursorContext): CompletionItem[] {
  const items = new Map<string, CompletionItem>();
  for (const [label, builtin] of builtins) {
    const detail = signatureOf(label, builtin);
    items.set(label, { label, kind: CompletionItemKind.Function, detail, documentation: builtin.summary });
  }
  // `visible` lists the innermost names first, and those shadow the others.
  for (const name of visible.toReversed()) {
    const { text: label, span } = name;
    const denotation = checked.denotationAt(span);
    const kind = denotation?.kind === "function" ? CompletionItemKind.Function : CompletionItemKind.Variable;
    const described = describeLibraryFunction(name);
    const detail = described?.signature ?? (denotation && typeOf(checked, denotation));
    items.set(label, { label, insertText: printName(label), kind, detail, documentation: described?.summary });
  }
  return [...items.values()];
}

function wordItems(words: readonly string[], kind: CompletionItemKind): CompletionItem[] {
  return words.map((label) => ({ label, kind }));
}

export function completionsAt(workspace: Workspace, { path, text }: SourceFile, offset: number): CompletionItem[] {
  const ofStorage = storageCompletions(text.slice(0, offset));
  if (ofStorage) return ofStorage;
  const start =
    offset - (/[\p{L}\p{M}\p{Nd}_]*$/u.exec(text.slice(Math.max(0, offset - 200), offset))?.[0].length ?? 0);
  const before = text.slice(0, start) + placeholder;
  const { tokens } = scan({ path, text: before });
  if (tokens.at(-1)?.startOffset !== start) return []; // In a comment or a string.
  const previous = tokens.at(-2);

  if (previous?.tokenType === t.Colon || /\b(?:List|Query|Agg)\[$/.test(text.slice(Math.max(0, start - 7), start))) {
    return wordItems(typeNames, CompletionItemKind.Class);
  }
  const opener = tokens.findLast((token) => token.tokenType === t.OpenParen && !token.partner);
  if (opener && tokens[opener.index - 1]?.image === "allow") {
    const named = properties.slice(1).map((label) => ({ label, detail: propertyNames[label] }));
    const items = [...named, { label: "termination", detail: "a proof that it ends" }];
    return items.map((item) => ({ ...item, kind: CompletionItemKind.Constant }));
  }

  // After a dot the placeholder is called, so that the names in scope are looked up for it too.
  const isMember = previous?.tokenType === t.Dot;
  const head = isMember ? `${before}()` : before;
  const after = text.slice(offset).replace(/^[\p{L}\p{M}\p{Nd}_]*/u, "");
  const laterItems = /[\r\n][\p{L}_][^]*/u.exec(after)?.[0] ?? "";
  const reachedCursor = ({ receiver, visible }: CursorContext): boolean =>
    (isMember ? receiver : visible) !== undefined;
  let context = checkAtCursor(workspace, { path, text: head + after }, start);
  for (const filler of ["", "; null"]) {
    if (!reachedCursor(context))
      context = checkAtCursor(workspace, { path, text: head + closing(tokens, filler) + laterItems }, start);
  }

  const names = nameItems(context);
  if (!isMember) return [...names, ...wordItems([...reservedWords, ...contextualWords], CompletionItemKind.Keyword)];
  const functions = names.filter(({ kind }) => kind === CompletionItemKind.Function);
  return [...(context.receiver ? columnItems(context.receiver) : []), ...functions];
}
