import type { TokenType } from "chevrotain";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { limits } from "../diagnostics/limits.js";
import type { SourceFile } from "../diagnostics/span.js";
import { repairOf } from "./habits.js";
import { reservedWords } from "./names.js";
import { tokenize, type Tokenized } from "./tokenize.js";
import * as t from "./tokens.js";

export interface Scanned extends Tokenized {
  readonly diagnostics: Diagnostic[];
}

type Complain = (token: t.Token, message: string) => void;

const reserved: ReadonlyMap<string, TokenType> = new Map(reservedWords.map((word) => [word, t.keyword[word]]));

function contextualKeyword({ image }: t.Token, next: t.Token | undefined): TokenType | undefined {
  switch (image) {
    case "param":
    case "query":
      return next?.tokenType === t.Word || next?.tokenType === t.QuotedName ? t.keyword[image] : undefined;
    case "import":
      return next?.tokenType === t.Text ||
        next?.tokenType === t.OddText ||
        (next?.tokenType === t.Word && !next.startsLine)
        ? t.keyword.import
        : undefined;
    case "empty":
      return next?.tokenType === t.OpenBracket ? t.keyword.empty : undefined;
    case "not":
      return next?.tokenType === t.keyword.in ? t.keyword.not : undefined;
    case "as":
      return (next?.tokenType === t.Text || next?.tokenType === t.OddText) && !next.startsLine
        ? t.keyword.as
        : undefined;
    default:
      return undefined;
  }
}

function readText(token: t.Token, complain: Complain): string {
  const { image } = token;
  const unescaped = image.replace(/\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/g, "");
  if (unescaped.includes("\\")) {
    complain(token, "this string has an unknown escape: write `\\\\` for a backslash, or one of JSON's escapes");
  } else if (unescaped.length < 2 || !unescaped.endsWith('"')) {
    const curly = /[“”]/.test(image) ? "; a curly quote does not close it" : "";
    complain(token, `this string is not closed: end it with a straight \`"\` on the same line${curly}`);
  } else {
    const value = image.slice(1, -1).replace(/\\(?:u.{4}|.)/g, (escape) => JSON.parse(`"${escape}"`) as string);
    if (/\p{Surrogate}/u.test(value)) complain(token, "this string holds half of a surrogate pair");
    return value;
  }
  return "";
}

/** Whether a token can only begin a declaration, so that no parenthesis can still be open at it. */
export function startsDeclaration(token: t.Token, next: t.Token | undefined): boolean {
  switch (token.tokenType) {
    case t.keyword.import:
    case t.keyword.param:
    case t.keyword.query:
      return true;
    case t.keyword.table:
      return next?.tokenType === t.Word || next?.tokenType === t.QuotedName;
    case t.keyword.let:
      return next?.tokenType !== t.Equals && next?.tokenType !== t.Colon;
    default:
      return false;
  }
}

/** Pairs brackets, which tells a function's binders from a tuple and shows where to go on after an error. */
function pairBrackets(tokens: readonly t.Token[]): void {
  const open: t.Token[] = [];
  for (const token of tokens) {
    const innermost = open.at(-1);
    if (t.closerOf.has(token.tokenType)) {
      open.push(token);
    } else if (innermost && t.closerOf.get(innermost.tokenType) === token.tokenType) {
      innermost.partner = token;
      open.pop();
    } else if (innermost && startsDeclaration(token, tokens[token.index + 1])) {
      const mayStandIn = token.tokenType === t.keyword.let ? t.OpenBrace : undefined;
      while (open.length > 0 && open.at(-1)?.tokenType !== mayStandIn) open.pop();
    }
  }
}

/**
 * The tokens that the grammar reads. Keywords get their types, strings are decoded and brackets are paired. Spellings
 * from other languages, such as `<>`, are reported and repaired, so that parsing can go on.
 */
export function scan(file: SourceFile, mostTokens: number = Infinity): Scanned {
  const { tokens: raw, comments } = tokenize(file, mostTokens);
  const diagnostics: Diagnostic[] = [];
  const complain: Complain = ({ startOffset, end }, message) => {
    if (diagnostics.length > limits.errors) return;
    diagnostics.push({ code: "syntax", severity: "error", message, span: { file, start: startOffset, end } });
  };

  for (const token of raw) {
    const isWord = token.tokenType === t.Word && raw[token.index - 1]?.tokenType !== t.Dot;
    if (isWord) t.retype(token, reserved.get(token.image) ?? t.Word);
  }

  const tokens: t.Token[] = [];
  raw.forEach((token, index) => {
    const previous = tokens.at(-1);
    const next = raw[index + 1];
    if (token.tokenType === t.Word && previous?.tokenType !== t.Dot) {
      t.retype(token, contextualKeyword(token, next) ?? t.Word);
    } else if (token.tokenType === t.Text) {
      token.value = readText(token, complain);
    } else if (token.tokenType === t.QuotedName) {
      token.value = token.image.slice(1, -1).replaceAll("``", "`");
      if (token.value === "") complain(token, "a name between backticks cannot be empty");
    }
    const repair = repairOf(token, previous, next);
    if (repair) complain(token, repair.message);
    if (repair?.as === null) {
      if (next) next.startsLine ||= token.startsLine;
      return;
    }
    if (repair) t.retype(token, repair.as);
    token.value = repair?.value ?? token.value;
    token.index = tokens.push(token) - 1;
  });
  pairBrackets(tokens);
  return { tokens, comments, diagnostics };
}
