import { EOF } from "chevrotain";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SourceFile, Span } from "../diagnostics/span.js";
import { quote } from "../diagnostics/wording.js";
import { adviceFor, adviceInCall, codePointOf, conversion, looksLikeIndex } from "./habits.js";
import { reservedWords } from "./names.js";
import { startsDeclaration } from "./scan.js";
import { tableAdvice } from "./table-advice.js";
import * as t from "./tokens.js";

/** A token that the parser did not expect. */
export interface Mismatch {
  readonly file: SourceFile;
  readonly tokens: readonly t.Token[];
  readonly found: t.Token;
  /** Such as "a name" or "`then`". */
  readonly expected: string;
  /** The bracket whose closer was expected. */
  readonly opener?: t.Token;
}

export function spanOf(file: SourceFile, first: t.Token, last: t.Token = first): Span {
  return { file, start: first.startOffset, end: last.end };
}

function hintsFor(
  { tokens, found, expected, opener }: Mismatch,
  previous: t.Token | undefined,
  next: t.Token | undefined,
): string[] {
  const word = found.image;

  if (word === "=" && expected === "`:`") return ["a type comes first, as in `name: Int`"];
  if (word === ":" && next?.image === ":") return [conversion];
  if (word === "?" && next?.image === "?") return ["use `coalesce(value, fallback)`"];
  if (word === "?" && next?.tokenType === t.Dot) return ["write `.`: a row is never null, only its columns are"];
  if (word === "[" && previous?.image.toLowerCase() === "array") return ["a list is written `[a, b]`"];
  const advice = opener && adviceInCall(tokens[opener.index - 1]?.image, word);
  if (advice) return [advice];
  if (word === ":" && expected.includes("`)`")) return ["a row is written `(label = value)`"];
  if (found.tokenType === t.Dot && next?.tokenType === t.Position) return [`write \`0.${next.image}\``];
  if (looksLikeIndex(found, previous) && next?.tokenType !== t.CloseBracket) {
    return ["pick from a list with `item(list, position)`, which counts from 1"];
  }
  if (word === "*" && previous?.tokenType === t.OpenParen) return ["to count rows, write `count(row)`"];
  if (word === "let" && expected !== "a name") return ["inside a term, lets stand in a block: `{ let a = 1; a + 1 }`"];
  if ((word === "if" || word === "for") && expected === "a value") return [`put the \`${word}\` in parentheses`];
  if (found.tokenType === t.Arrow)
    return ["a function is written `(a, b) -> result`, in parentheses after an operator"];
  if (found.tokenType === t.Text && previous?.tokenType === t.Text && previous.end === found.startOffset) {
    return ['a quote inside a string is written `\\"`'];
  }
  if (found.tokenType === t.Stray && /[^ -~]/.test(word)) {
    const plain = word.normalize("NFKC");
    if (/^[!-~]+$/.test(plain)) return [`type ${quote(plain)} in its place`];
    if (/[\p{Cc}\p{Cf}]/u.test(word)) return ["this character is invisible: delete it"];
  }
  if (expected === "`else`") return ["every `if` needs an `else`"];
  if (found.tokenType === t.Word) {
    const lower = reservedWords.find((reservedWord) => reservedWord === word.toLowerCase());
    if (lower) return [`keywords are in lower case: write \`${lower}\``];
  } else if (reservedWords.some((reservedWord) => reservedWord === word)) {
    return expected === "a name" ? [`\`${word}\` is a keyword: put it between backticks to use it as a name`] : [];
  }
  return adviceFor(word);
}

/** The diagnostic for a token that no rule takes. */
export function unexpected(mismatch: Mismatch): Diagnostic {
  const { file, tokens, found, expected, opener } = mismatch;
  const atEnd = found.tokenType === EOF;
  const index = atEnd ? tokens.length : found.index;
  const [previous, next] = [tokens[index - 1], tokens[index + 1]];
  const base = { code: "syntax", severity: "error" } as const;

  if (found.image === "`") {
    return { ...base, message: "this name is not closed: end it with another backtick", span: spanOf(file, found) };
  }
  const inTable = atEnd ? [] : tableAdvice(tokens, found);
  if (
    inTable.length === 0 &&
    found.tokenType === t.Equals &&
    previous &&
    t.operandEnds.has(previous.tokenType) &&
    expected !== "`:`"
  ) {
    const hints = ["`=` only gives a value to a label or a name, as in `(label = value)`"];
    return { ...base, message: "write `==` to compare, not `=`", span: spanOf(file, found), hints };
  }

  // What is missing belongs at the end of the unfinished line, not at the start of the next item.
  const startsItem = atEnd || (found.startsLine && startsDeclaration(found, next));
  const unclosed = opener && !opener.partner ? opener : undefined;
  const isUnfinished = startsItem || (unclosed && found.startsLine && t.termStarts.has(found.tokenType));
  const span = previous && isUnfinished ? { file, start: previous.end, end: previous.end } : spanOf(file, found);
  const isInvisible = found.tokenType === t.Stray && !/^[!-~]$/.test(found.image);
  const what = atEnd ? "the end of the file" : quote(found.tokenType === t.QuotedName ? found.value : found.image);
  const hints = inTable.length > 0 ? inTable : hintsFor(mismatch, previous, next);
  return {
    ...base,
    message: `expected ${expected}, found ${what}${isInvisible ? ` (${codePointOf(found.image)})` : ""}`,
    span,
    related: unclosed ? [{ span: spanOf(file, unclosed), text: `this \`${unclosed.image}\` is never closed` }] : [],
    hints: isUnfinished && expected !== "`else`" ? [] : hints,
  };
}
