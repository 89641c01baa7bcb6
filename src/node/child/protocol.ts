import { causedBy } from "../../diagnostics/cause.js";
import { RqlError, type ErrorKind } from "../../diagnostics/error.js";
import { factsOf, withFacts, type ErrorFacts } from "../../diagnostics/facts.js";
import { DatabaseFailure, type FailureKind } from "../../runtime/connection/connection.js";
import type { Evaluation } from "../reference/evaluation.js";

export type Request =
  | Readonly<{ kind: "limit-memory"; bytes: number | null }>
  | Readonly<{ kind: "open"; path: string | null }>
  /** Calls a method of the database that is open. */
  | Readonly<{ kind: "call"; method: string; args: readonly unknown[] }>
  | Readonly<{ kind: "evaluate"; evaluation: Evaluation }>
  /** The next batch of an evaluation's rows. */
  | Readonly<{ kind: "rows" }>;

/** What is left of the driver's error in another process. */
type EncodedCause = Readonly<{ name: string; message: string; code: unknown }> | undefined;

/** Cloning keeps neither an error's class nor its fields. */
export type EncodedError =
  | Readonly<{ family: "rql"; kind: ErrorKind; message: string; facts: ErrorFacts; cause: EncodedCause }>
  | Readonly<{
      family: "database";
      kind: FailureKind;
      message: string;
      column: string | undefined;
      cause: EncodedCause;
    }>
  | Readonly<{ family: "bug"; error: Error }>;

export type Reply =
  | Readonly<{ kind: "value"; value: unknown }>
  | Readonly<{ kind: "error"; error: EncodedError }>
  | Readonly<{ kind: "notice"; notice: unknown }>;

/** On the child's standard error, from its watchdog or from V8. */
export const outOfMemoryMark = "out of memory";

function encodeCause({ cause }: Error): EncodedCause {
  if (!(cause instanceof Error)) return undefined;
  return { name: cause.name, message: cause.message, code: (cause as NodeJS.ErrnoException).code };
}

function decodeCause(encoded: EncodedCause): Error | undefined {
  return encoded && Object.assign(new Error(encoded.message), encoded);
}

export function encodeError(error: unknown): EncodedError {
  if (error instanceof RqlError)
    return {
      family: "rql",
      kind: error.kind,
      message: error.message,
      facts: factsOf(error),
      cause: encodeCause(error),
    };
  if (!(error instanceof DatabaseFailure)) return { family: "bug", error: error as Error };
  return {
    family: "database",
    kind: error.kind,
    message: error.message,
    column: error.column,
    cause: encodeCause(error),
  };
}

export function decodeError(encoded: EncodedError): Error {
  switch (encoded.family) {
    case "rql":
      return withFacts(
        causedBy(new RqlError(encoded.kind, encoded.message), decodeCause(encoded.cause)),
        encoded.facts,
      );
    case "database":
      return causedBy(new DatabaseFailure(encoded.kind, encoded.message, encoded.column), decodeCause(encoded.cause));
    case "bug":
      return encoded.error;
  }
}
