import { createToken, type IToken, type ITokenConfig, Lexer, type TokenType } from "chevrotain";
import { contextualWords, matchWord, reservedWords } from "./names.js";

/** A token of the lexer, with what `tokenize` and `scan` add for the parser. */
export interface Token extends IToken {
  index: number;
  /** Exclusive. */
  end: number;
  startsLine: boolean;
  /** The bracket that closes this one, if any does. */
  partner: Token | undefined;
  /** The text of a string or a name, with quotes and escapes resolved. */
  value: string;
}

/** The categories and the keywords, which the lexer itself never matches. */
function abstract(name: string, label: string, categories: TokenType[] = []): TokenType {
  return createToken({ name, label, pattern: Lexer.NA, categories });
}

function matched(config: ITokenConfig): TokenType {
  return createToken({ line_breaks: false, ...config });
}

function symbol(name: string, text: string, categories: TokenType[] = []): TokenType {
  return matched({ name, label: `"${text}"`, pattern: text, categories });
}

export const Label = abstract("Label", "LABEL");
export const Name = abstract("Name", "NAME", [Label]);

type Keyword = (typeof reservedWords)[number] | (typeof contextualWords)[number];

export const keyword = Object.fromEntries(
  [...reservedWords, ...contextualWords].map((word) => [word, abstract(`Keyword_${word}`, `"${word}"`, [Label])]),
) as Readonly<Record<Keyword, TokenType>>;

export const Word = matched({ name: "Word", pattern: matchWord, categories: [Name] });
export const QuotedName = matched({ name: "QuotedName", pattern: /`[^`]*(?:``[^`]*)*`/, categories: [Name] });
export const Text = matched({ name: "Text", label: "STRING", pattern: /"[^"\\\r\n]*(?:\\[^\r\n][^"\\\r\n]*)*"?/ });
export const Numeral = matched({ name: "Numeral", label: "NUMBER", pattern: /\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/ });
/** Digits right after a dot, so that `pair.1.2` holds no Float. */
export const Position = matched({ name: "Position", label: "POSITION", pattern: /(?<=\.)\d+/ });

export const OpenParen = symbol("OpenParen", "(");
export const CloseParen = symbol("CloseParen", ")");
export const OpenBracket = symbol("OpenBracket", "[");
export const CloseBracket = symbol("CloseBracket", "]");
export const OpenBrace = symbol("OpenBrace", "{");
export const CloseBrace = symbol("CloseBrace", "}");
export const Dot = symbol("Dot", ".");
export const Comma = symbol("Comma", ",");
export const Colon = symbol("Colon", ":");
export const Semicolon = symbol("Semicolon", ";");
export const Question = symbol("Question", "?");
export const Equals = symbol("Equals", "=");
export const Bang = symbol("Bang", "!");
export const Arrow = matched({ name: "Arrow", label: '"->"', pattern: /->|→/ });

/** The binary operators that are one symbol; each stands before those that begin it. */
export const operator = {
  "||": symbol("Or", "||"),
  "&&": symbol("And", "&&"),
  "==": symbol("Equal", "=="),
  "!=": symbol("NotEqual", "!="),
  "<=": symbol("LessOrEqual", "<="),
  "<": symbol("Less", "<"),
  ">=": symbol("GreaterOrEqual", ">="),
  ">": symbol("Greater", ">"),
  "++": symbol("Concatenate", "++"),
  "+": symbol("Plus", "+"),
  "-": symbol("Minus", "-"),
  "*": symbol("Times", "*"),
  "/": symbol("Divide", "/"),
  "%": symbol("Remainder", "%"),
} as const;

// What people type out of habit, or paste from a word processor. The scanner reports and repairs these.
export const OddSpace = matched({
  name: "OddSpace",
  pattern: /[\u0085\u00a0\u1680\u2000-\u200d\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]+/,
});
export const OddText = matched({
  name: "OddText",
  pattern: /'[^'\r\n]*(?:''[^'\r\n]*)*'?|[“”„«»＂][^“”«»＂"\r\n]*[“”«»＂"]?|[‘’‚](?:[^‘’'\r\n]|’(?=[a-z]))*[‘’']?/,
});
export const OddOperator = matched({ name: "OddOperator", pattern: /<>|[=−–—]>|===|!==|[≠≤≥−–—×]/ });
/**
 * `a--1` and `--p.x` stay arithmetic. A `--` is surely a comment before a space, at the start of a line, and before the
 * last word of one. `tight-comments.ts` finds the rest.
 */
export const OddComment = matched({
  name: "OddComment",
  pattern:
    /(?:--(?:(?![^\s-])|(?<=(?<![^\r\n])[ \t]*--)|(?<=\s--)(?=[A-Za-z]+[\r\n]))|\/\/)[^\r\n]*|\/\*[^]*?(?:\*\/|(?![^]))/,
});
/** Any other character. No rule takes it, so the parser reports it and recovers. */
export const Stray = matched({ name: "Stray", pattern: /[\ud800-\udbff][\udc00-\udfff]|[^]/ });

const Whitespace = matched({ name: "Whitespace", pattern: /[ \t\r\n\f]+/, group: Lexer.SKIPPED });
const Comment = matched({ name: "Comment", pattern: /#[^\r\n]*/, group: "comments" });

/** Every token type, in the order in which the lexer tries their patterns. */
export const vocabulary: TokenType[] = [
  ...[Whitespace, Comment],
  ...[Word, OpenParen, CloseParen, Dot, Comma, Arrow, Colon, Position, Numeral, Text, OddComment, OddOperator],
  ...Object.values(operator),
  ...[Equals, Bang, Question, Semicolon, OpenBracket, CloseBracket, OpenBrace, CloseBrace, QuotedName],
  ...[OddSpace, OddText, Stray],
  ...[Label, Name, ...Object.values(keyword)],
];

export const closerOf: ReadonlyMap<TokenType, TokenType> = new Map([
  [OpenParen, CloseParen],
  [OpenBracket, CloseBracket],
  [OpenBrace, CloseBrace],
]);

const constants = [keyword.true, keyword.false, keyword.True, keyword.False, keyword.null];
const atoms = [Word, QuotedName, Text, Numeral, ...constants];

export const operandEnds: ReadonlySet<TokenType> = new Set([...atoms, Position, ...closerOf.values()]);

export const termStarts: ReadonlySet<TokenType> = new Set([
  ...[...atoms, ...closerOf.keys(), Bang, operator["-"]],
  ...[keyword.table, keyword.empty, keyword.for, keyword.if],
]);

export function retype(token: Token, type: TokenType): void {
  token.tokenType = type;
  token.tokenTypeIdx = type.tokenTypeIdx ?? 0;
}
