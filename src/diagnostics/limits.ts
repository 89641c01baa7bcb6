import type { Diagnostic } from "./diagnostic.js";
import type { Span } from "./span.js";

/** What keeps a check within seconds, a 512 MB heap and Node.js's default stack. */
export const limits = {
  /** Characters in a file and all that it imports. */
  sourceSize: 2_000_000,
  /** Words, numbers, strings and symbols in them. */
  tokens: 600_000,
  /** Arguments of one call, or parts of one tuple. */
  arguments: 50_000,
  /** Brackets inside one another. */
  nesting: 500,
  /** Functions, `for`s, `if`s and types inside one another, where no parentheses set them off. */
  bareNesting: 150,
  /** Files in a chain of imports. */
  importDepth: 100,
  /** Terms and calls that the checker is inside of at one time. */
  callDepth: 1_200,
  /** Terms checked and operations built, with each function counted at each of its calls. */
  expansion: 3_000_000,
  /** Operations that feed one into the next, once lets and functions are expanded. */
  queryDepth: 2_500,
  /** Errors reported for one file. */
  errors: 100,
} as const;

/** Ends a check at once, since nothing else that it found can be trusted to be complete. */
export class LimitExceeded extends Error {
  readonly diagnostic: Diagnostic;

  constructor(span: Span, message: string, hint: string) {
    super(message);
    this.diagnostic = { code: "limit", severity: "error", message, span, hints: [hint] };
  }
}

/** A caller that is itself deep in the stack can run out of it before a counted limit is reached. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}

export function withThousands(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
