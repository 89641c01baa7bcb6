import { type Diagnostic as EditorDiagnostic, DiagnosticSeverity } from "vscode-languageserver";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SourceFile, Span } from "../diagnostics/span.js";
import type { Module } from "../parser/modules.js";
import { type CheckedDocument, editorRangeOf, type Workspace } from "./workspace.js";

function reaches(module: Module, file: SourceFile): boolean {
  const found = new Set([module]);
  for (const { imports } of found) for (const imported of imports.values()) found.add(imported);
  return [...found].some((other) => other.file === file);
}

/** An error in an imported file is shown at the call that led to it, or else at the import. */
export function spanInDocument({ file, modules }: CheckedDocument, { span, related = [] }: Diagnostic): Span {
  const own = [span, ...related.map((label) => label.span)].find((place) => place.file === file);
  if (own) return own;
  const route = [...(modules?.root.imports ?? [])].find(([, imported]) => reaches(imported, span.file));
  return route?.[0].span ?? { file, start: 0, end: 0 };
}

export function forEditor(workspace: Workspace, checked: CheckedDocument, diagnostic: Diagnostic): EditorDiagnostic {
  const { code, severity, message, span, related = [], notes = [], hints = [] } = diagnostic;
  const place = spanInDocument(checked, diagnostic);
  const others = [{ span, text: "in an imported file" }, ...related].filter((label) => label.span !== place);
  return {
    range: editorRangeOf(place),
    severity: severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    code,
    source: "rqlc",
    message: [message, ...notes.map((note) => `note: ${note}`), ...hints.map((hint) => `hint: ${hint}`)].join("\n"),
    relatedInformation: others.map((label) => ({ location: workspace.locationOf(label.span), message: label.text })),
  };
}

export function diagnosticsOf(workspace: Workspace, checked: CheckedDocument): EditorDiagnostic[] {
  const { file, diagnostics, program, settings, settingsProblem } = checked;
  const ofDialect = (program && settings.dialectDiagnostics?.(program)) ?? [];
  const found = [...diagnostics, ...ofDialect].map((diagnostic) => forEditor(workspace, checked, diagnostic));
  if (settingsProblem === undefined) return found;
  const range = editorRangeOf({ file, start: 0, end: 0 });
  return [{ range, severity: DiagnosticSeverity.Error, source: "rqlc", message: settingsProblem }, ...found];
}
