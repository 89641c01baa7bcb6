// A group is what stands between a pair of brackets.
// Chevrotain takes some forty stack frames for each level of brackets, so the stack alone would allow about 200,
// and the limit is 500. Deep groups are therefore parsed first, innermost first and each on an empty stack. The parser
// picks up the results when it reaches them.
import { LimitExceeded, limits, withThousands } from "../diagnostics/limits.js";
import type { SourceFile, Span } from "../diagnostics/span.js";
import * as t from "./tokens.js";
import { spanOf } from "./unexpected.js";

const levelsPerStack = 20;

export function tooDeep(span: Span, limit: number): LimitExceeded {
  const message = `this is nested more than ${withThousands(limit)} levels deep, which is the limit`;
  return new LimitExceeded(span, message, "name inner parts with `let`");
}

/** The opening brackets of the groups to parse ahead, each before those around it. */
export function deepGroups(file: SourceFile, tokens: readonly t.Token[]): t.Token[] {
  const groups: t.Token[] = [];
  const open: { closer: t.Token; levels: number }[] = [];
  for (const token of tokens) {
    if (token === open.at(-1)?.closer) open.pop();
    if (!token.partner) continue;
    if (open.length === limits.nesting) throw tooDeep(spanOf(file, token), limits.nesting);
    const levels = (open.at(-1)?.levels ?? 0) + 1;
    const holdsTerms = token.tokenType !== t.OpenBracket && tokens[token.index + 2]?.tokenType !== t.Colon;
    const startsAfresh = levels > levelsPerStack && holdsTerms;
    if (startsAfresh) groups.push(token);
    open.push({ closer: token.partner, levels: startsAfresh ? 0 : levels });
  }
  return groups.reverse();
}
