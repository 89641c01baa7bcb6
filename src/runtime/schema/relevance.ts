// Which of the differences between the declarations and the database matter to one run.
import { causedBy } from "../../diagnostics/cause.js";
import { withFacts } from "../../diagnostics/facts.js";
import type { Plan } from "../../codegen/plan/plan.js";
import { quote } from "../../diagnostics/wording.js";
import type { Column } from "../../language/types.js";
import type { DeclaredTable } from "../compiled.js";
import type { DatabaseFailure, FailureKind } from "../connection/connection.js";
import { driftError, type Drift } from "./drift.js";

/** Whether the plan reads a column. Drift in the others does the run no harm. */
export function isRead({ reads }: Plan, { name }: DeclaredTable, { label }: Column): boolean {
  return reads.some(({ table, labels }) => table === name && labels.includes(label));
}

/** The kinds of drift that may be behind a failure. */
const causes: Partial<Record<FailureKind, readonly Drift["kind"][]>> = {
  null: ["nullable"],
  misfit: ["type", "nullable", "wider"],
  range: ["type", "wider"],
  other: ["type"],
};

export function mayBeDrift({ kind }: DatabaseFailure): boolean {
  return kind in causes;
}

/** Adds to a failure's message the drift that may have caused it. */
export function withLikelyDrift(failure: DatabaseFailure, drifts: readonly Drift[]): Error {
  const kinds = causes[failure.kind];
  if (!kinds) return failure;
  const message =
    failure.kind === "null"
      ? `the column ${quote(failure.column ?? "")} holds a null, and its type allows none`
      : failure.message;
  const likely = drifts.filter(({ kind }) => kinds.includes(kind));
  return withFacts(causedBy(driftError(likely, message), failure.cause), { overflow: failure.kind === "range" });
}
