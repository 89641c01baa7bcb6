import type { IToken } from "chevrotain";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { type SourceFile, type Span, textOf } from "../diagnostics/span.js";
import { Grammar } from "./grammar.js";
import { adviceFor } from "./habits.js";
import { scan } from "./scan.js";
import type { Item } from "./syntax.js";
import { doubleMinuses } from "./tight-comments.js";
import * as t from "./tokens.js";
import { spanOf } from "./unexpected.js";

export interface Parsed {
  /** Without the items that could not be read. */
  readonly items: readonly Item[];
  /** The `#` comments as tokens, in order. The items do not hold them. */
  readonly comments: readonly IToken[];
  readonly diagnostics: readonly Diagnostic[];
  readonly tokenCount: number;
  /** Each `--` that may have been meant as a comment: see tight-comments.ts. */
  readonly doubleMinuses: readonly Span[];
}

let grammar: Grammar | undefined;

/** One diagnostic for a statement of SQL, which would otherwise get an error at nearly every word. */
function sqlStatement(file: SourceFile, tokens: readonly t.Token[]): Diagnostic | undefined {
  const start = tokens.find(({ image, startsLine, index }) => {
    const next = tokens[index + 1];
    if (!startsLine || !next || next.startsLine || !/^(?:select|with)$/i.test(image)) return false;
    return next.tokenType === t.Word || next.image === "*";
  });
  if (!start) return undefined;
  const message = "this looks like SQL, which rqlc writes but does not read";
  return { code: "syntax", severity: "error", message, span: spanOf(file, start), hints: adviceFor(start.image) };
}

function secondBareTerm(items: readonly Item[]): Diagnostic[] {
  const [first, second] = items.filter((item) => item.kind === "query").filter(({ name }) => name === null);
  if (!first || !second) return [];
  const advice = [first, second].flatMap(({ body }) => (body.kind === "name" ? adviceFor(body.name.text) : []));
  const hints = textOf(second.span).startsWith("(")
    ? ["if this is a call, its `(` must stand on the line where the function ends"]
    : ["name each query, as in `query name = …`, or check for a missing operator or comma"];
  return [
    {
      code: "syntax",
      severity: "error",
      message: "a file has at most one query without a name",
      span: second.span,
      label: "a second one starts here",
      related: [{ span: first.span, text: "the first" }],
      hints: advice.length > 0 ? advice : hints,
    },
  ];
}

/** Throws LimitExceeded where the file is too long or its nesting too deep. */
export function parse(file: SourceFile, mostTokens: number): Parsed {
  const { tokens, comments, diagnostics } = scan(file, mostTokens);
  grammar ??= new Grammar({ validate: false });
  const items = grammar.read(file, tokens, diagnostics);
  if (diagnostics.length === 0) diagnostics.push(...secondBareTerm(items));
  const sql = diagnostics.length > 0 ? sqlStatement(file, tokens) : undefined;
  const shown = sql ? [...diagnostics.filter(({ span }) => span.start < sql.span.start), sql] : diagnostics;
  return { items, comments, diagnostics: shown, tokenCount: tokens.length, doubleMinuses: doubleMinuses(file, tokens) };
}
