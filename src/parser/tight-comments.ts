// `a --b` is arithmetic, and `edges --all of them` is a comment from SQL. Only the errors that follow tell them apart.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { lineAt } from "../diagnostics/lines.js";
import type { SourceFile, Span } from "../diagnostics/span.js";
import { notAComment } from "./habits.js";
import * as t from "./tokens.js";

/** From each pair of minus signs that touch to the end of its line. */
export function doubleMinuses(file: SourceFile, tokens: readonly t.Token[]): Span[] {
  return tokens
    .filter(({ tokenType, end }) => tokenType === t.operator["-"] && file.text[end] === "-")
    .map(({ startOffset }) => ({ file, start: startOffset, end: lineAt(file, startOffset).end }));
}

function explains({ file, start, end }: Span, { code, severity, span }: Diagnostic): boolean {
  if (severity !== "error" || span.file !== file) return false;
  return code === "syntax" ? start <= span.start && span.start <= end : span.start === start + "--".length;
}

/** Replaces the errors that a `--` explains by one that says how to write a comment. Type errors are then dropped. */
export function blameComments(diagnostics: Diagnostic[], suspects: readonly Span[]): Diagnostic[] {
  const blamed = diagnostics.map((diagnostic) => suspects.find((suspect) => explains(suspect, diagnostic)));
  if (blamed.every((span) => !span)) return diagnostics;
  return diagnostics.flatMap((diagnostic, index): Diagnostic[] => {
    const span = blamed[index];
    if (!span) return diagnostic.code === "syntax" ? [diagnostic] : [];
    return blamed.indexOf(span) < index
      ? []
      : [{ code: "syntax", severity: "error", message: notAComment("--"), span }];
  });
}
