import { type IToken, Lexer } from "chevrotain";
import { LimitExceeded, limits, withThousands } from "../diagnostics/limits.js";
import type { SourceFile } from "../diagnostics/span.js";
import * as t from "./tokens.js";

export const keepDataInTables = "keep data in tables rather than in `values`";

export interface Tokenized {
  readonly tokens: t.Token[];
  /** The `#` comments, in order, each without its line break. The grammar never sees them. */
  readonly comments: readonly IToken[];
}

let lexer: Lexer | undefined;

/** With `validate`, Chevrotain checks the patterns. A test does that, so that a run need not. */
export function createLexer({ validate }: { readonly validate: boolean }): Lexer {
  // `Stray` can start with any character, which rules out the lexer's table of first characters. `safeMode` saves the
  // time of trying to build it.
  return new Lexer(t.vocabulary, { positionTracking: "onlyOffset", safeMode: true, skipValidations: !validate });
}

/** The lexer reports no errors, since `Stray` takes any character. Throws LimitExceeded past `mostTokens`. */
export function tokenize(file: SourceFile, mostTokens: number): Tokenized {
  lexer ??= createLexer({ validate: false });
  const lexed = lexer.tokenize(file.text);
  const excess = lexed.tokens[mostTokens];
  if (excess) {
    const message = `the program has more than ${withThousands(limits.tokens)} words and symbols, which is the limit`;
    const { startOffset: start, image } = excess;
    throw new LimitExceeded({ file, start, end: start + image.length }, message, keepDataInTables);
  }
  let end = 0;
  const tokens = lexed.tokens.map(({ image, startOffset, tokenType, tokenTypeIdx }, index): t.Token => {
    const startsLine = index === 0 || /[\r\n]/.test(file.text.slice(end, startOffset));
    end = startOffset + image.length;
    return { image, value: image, tokenType, tokenTypeIdx, startOffset, end, index, startsLine, partner: undefined };
  });
  return { tokens, comments: lexed.groups.comments ?? [] };
}
