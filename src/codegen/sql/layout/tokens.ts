// Splits an expression's text where a line may break. A literal, a quoted name or a comment is always within one token.
import { at } from "../../../diagnostics/unreachable.js";
import { sequence, type Doc } from "./document.js";

export interface Token {
  readonly doc: Doc;
  /** Its text if that may be a keyword, an operator or a mark of punctuation, and otherwise empty. */
  readonly word: string;
  /** Whether a space stands before it. */
  readonly isSpaced: boolean;
}

/** Stands in the text for a subquery. Outside quotes, no SQL has this character. */
export const subqueryMark = "\u2026";

export interface ExpressionText {
  readonly text: string;
  /** One for each `subqueryMark`. */
  readonly subqueries: readonly Doc[];
  /** In order, each with the offset of what it is about. */
  readonly comments: readonly Readonly<{ offset: number; text: string }>[];
}

const phrases = "IS (?:NOT )?DISTINCT FROM|(?:GROUP|ORDER|PARTITION) BY|UNION ALL|(?:LEFT|CROSS) JOIN";
const punctuation = String.raw`(),[\]${subqueryMark}`;

/** Every dialect doubles a quote within quotes, so the halves of `'it''s'` are tokens with no space between them. */
function patternFor(name: string): RegExp {
  const opaque = String.raw`'[^']*'|"[^"]*"|${name}|/\*[^]*?\*/`;
  return new RegExp(String.raw`(\s*)(?:(${opaque})|((?:${phrases})\b|[^\s'"\`${punctuation}]+|\S))`, "y");
}

const patterns = { standard: patternFor("`[^`]*`"), brackets: patternFor(String.raw`\[[^\]]*(?:\]\][^\]]*)*\]`) };

/** `quote` is what the dialect puts before a name. */
export function tokensOf({ text, subqueries, comments }: ExpressionText, quote?: string): Token[] {
  const pattern = quote === "[" ? patterns.brackets : patterns.standard;
  const tokens: Token[] = [];
  let [nextSubquery, nextComment] = [0, 0];
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [, space, opaque, word = ""] = match;
    const doc = word === subqueryMark ? at(subqueries, nextSubquery++) : (opaque ?? word);
    const marks: Doc[] = [];
    while ((comments[nextComment]?.offset ?? Infinity) < pattern.lastIndex) {
      marks.push({ kind: "comment", text: at(comments, nextComment++).text });
    }
    tokens.push({ doc: marks.length > 0 ? sequence([...marks, doc]) : doc, word, isSpaced: space !== "" });
  }
  return tokens;
}
