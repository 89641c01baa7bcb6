import { type CodeAction, CodeActionKind, type Range } from "vscode-languageserver";
import type { Span } from "../diagnostics/span.js";
import { scan } from "../parser/scan.js";
import * as t from "../parser/tokens.js";
import type { FixUse } from "../typecheck/context.js";
import { forEditor } from "./diagnostics.js";
import type { CheckedDocument, Workspace } from "./workspace.js";

interface Insertion {
  readonly span: Span;
  readonly text: string;
}

function after({ file }: Span, offset: number, text: string): Insertion {
  return { span: { file, start: offset, end: offset }, text };
}

/** Extends the `allow` of a `fix`, or adds one after its step, before any trailing comma or comment. */
function allowing(code: string, { span, allowances }: FixUse): Insertion | undefined {
  const last = allowances.at(-1);
  if (last) return after(last.span, last.span.end, `, ${code}`);
  const inside = scan(span.file).tokens.filter(({ end }) => end < span.end);
  const end = inside.findLast(({ tokenType }) => tokenType !== t.Comma);
  if (!end) return undefined;
  const isEmptyAllow = inside[end.index - 2]?.image === "allow" && inside[end.index - 1]?.partner === end;
  return isEmptyAllow ? after(span, end.startOffset, code) : after(span, end.end, `, allow(${code})`);
}

export function quickFixesIn(workspace: Workspace, checked: CheckedDocument, { start, end }: Range): CodeAction[] {
  if (checked.settings.strict) return [];
  const actions = new Map<string, CodeAction>();
  for (const diagnostic of checked.diagnostics) {
    const use = checked.culprits.get(diagnostic);
    const shown = forEditor(workspace, checked, diagnostic);
    if (!use || shown.range.end.line < start.line || end.line < shown.range.start.line) continue;
    const insertion = allowing(diagnostic.code, use);
    if (!insertion) continue;
    const { uri, range } = workspace.locationOf(insertion.span);
    const key = `${diagnostic.code} ${insertion.span.start} ${uri}`;
    actions.set(key, {
      title: `Add allow(${diagnostic.code}) to the fix`,
      kind: CodeActionKind.QuickFix,
      diagnostics: [...(actions.get(key)?.diagnostics ?? []), shown],
      edit: { changes: { [uri]: [{ range, newText: insertion.text }] } },
    });
  }
  return [...actions.values()];
}
