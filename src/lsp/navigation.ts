// Hover, and go to definition.
import { type Hover, MarkupKind } from "vscode-languageserver";
import { propertyNames } from "../diagnostics/diagnostic.js";
import { type Span, textOf } from "../diagnostics/span.js";
import { printLabel } from "../parser/names.js";
import { scan } from "../parser/scan.js";
import type { Name } from "../parser/syntax.js";
import * as t from "../parser/tokens.js";
import { spanOf } from "../parser/unexpected.js";
import { builtins, signatureOf } from "../typecheck/builtins/index.js";
import { showDenotation } from "../typecheck/describe.js";
import { properties } from "../typecheck/enforce.js";
import type { Query } from "../typecheck/ir.js";
import type { Denotation } from "../typecheck/denotation.js";
import type { CheckedFix } from "../typecheck/properties/judge.js";
import { exportedSignature, showSignature, summaryOf } from "../typecheck/stdlib/signatures.js";
import { describeStorage } from "./storage.js";
import { type CheckedDocument, editorRangeOf } from "./workspace.js";

function touches({ start, end }: Span, offset: number): boolean {
  return start <= offset && offset <= end;
}

function describeCategory({ kind, category }: Query): string {
  if (category === "bag") return "A bag: rows may repeat.";
  return kind === "parameter"
    ? "A set, as its base is. A step that is a bag can repeat its rows."
    : "A set: no row repeats.";
}

function useAt({ file, declarations }: CheckedDocument, offset: number): Name | undefined {
  return [...declarations.keys()].find(({ span }) => span.file === file && touches(span, offset));
}

export function definitionAt(checked: CheckedDocument, offset: number): Span | undefined {
  const use = useAt(checked, offset);
  if (use) return checked.declarations.get(use)?.span;
  const imported = [...(checked.modules?.root.imports ?? [])].find(([{ span }]) => touches(span, offset));
  return imported && { file: imported[1].file, start: 0, end: 0 };
}

/** A function has no type of its own, so it is shown with those of its last call. */
export function typeOf(checked: CheckedDocument, denotation: Denotation): string {
  if (denotation.kind !== "function") return showDenotation(denotation);
  const binders = denotation.binders.map(({ text, span }) => {
    const given = checked.denotationAt(span);
    return printLabel(text) + (given ? `: ${showDenotation(given)}` : "");
  });
  const result = denotation.body && checked.denotationAt(denotation.body);
  return `(${binders.join(", ")}) -> ${result ? showDenotation(result) : "…"}`;
}

export interface Description {
  readonly signature: string;
  readonly summary: string;
}

export function describeLibraryFunction(declared: Name): Description | undefined {
  const parameters = exportedSignature(declared);
  return parameters && { signature: showSignature(declared.text, parameters), summary: summaryOf(declared) };
}

/** Of the built-in or library function that a word names. */
function describeFunctionAt(checked: CheckedDocument, span: Span, word: string): Description | undefined {
  const denotation = checked.denotationAt(span);
  if (denotation?.kind !== "function" || denotation.body) return undefined;
  const use = useAt(checked, span.start);
  const declared = use && checked.declarations.get(use);
  if (declared) return describeLibraryFunction(declared);
  const builtin = builtins.get(word);
  return builtin && { signature: signatureOf(word, builtin), summary: builtin.summary };
}

function codeBlock(text: string): string {
  const longestRun = Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length));
  const fence = "`".repeat(longestRun + 1);
  return `${fence}rql\n${text}\n${fence}`;
}

function propertyList({ violates, termination: { ends, reason } }: CheckedFix): string {
  const verdicts = properties.map(
    (property) => `- ${property} ${propertyNames[property]}: ${violates.includes(property) ? "**violated**" : "holds"}`,
  );
  return [...verdicts, `- termination: ${ends ? "proved" : "**not proved**"}, since ${reason}`].join("\n");
}

export function hoverAt(checked: CheckedDocument, offset: number): Hover | null {
  const { file, fixes } = checked;
  const { tokens } = scan(file);
  const token = tokens.find(
    (candidate) =>
      [t.Word, t.QuotedName, t.Position].includes(candidate.tokenType) && touches(spanOf(file, candidate), offset),
  );
  if (!token) return null;
  const span = spanOf(file, token);
  let denotation = checked.denotationAt(span);
  const described = describeFunctionAt(checked, span, token.value);
  const parts: string[] = [];
  if (described) {
    denotation = checked.denotationAt(spanOf(file, token, tokens[token.index + 1]?.partner));
    const result = denotation && denotation.kind !== "function" ? `: ${showDenotation(denotation)}` : "";
    parts.push(codeBlock(described.signature + result), described.summary);
  } else if (denotation) {
    parts.push(codeBlock(`${textOf(span)}: ${typeOf(checked, denotation)}`));
  }
  const query = denotation?.kind === "query" && !denotation.isAgg ? denotation.query : undefined;
  if (query) parts.push(describeCategory(query));
  if (query?.kind === "table") parts.push(...describeStorage(query.table));
  const fix = fixes.find(
    (candidate) =>
      (candidate.span.file === file && candidate.span.start === span.start) ||
      (query?.kind === "fix" && candidate.span === query.fix.span),
  );
  if (fix) parts.push(propertyList(fix));
  if (parts.length === 0) return null;
  return { contents: { kind: MarkupKind.Markdown, value: parts.join("\n\n") }, range: editorRangeOf(span) };
}
