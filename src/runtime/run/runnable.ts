// What a run needs to know of a query, whether it is planned now or was planned in advance.
import type { Plan, Strategy } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { listed, quote } from "../../diagnostics/wording.js";
import type { ValueParser } from "../../language/parse-basic.js";
import { showType, type ScalarType, type Value } from "../../language/types.js";
import type { CompiledQuery, DeclaredTable } from "../compiled.js";
import type { Session } from "../connection/session.js";
import type { OptionalParts } from "./parts.js";
import type { StorageCheck } from "../schema/storage-check.js";

export interface PlanRequest {
  readonly dialect: string;
  readonly strategy: Strategy;
  readonly copyTables: boolean;
  readonly forTrial?: boolean;
  readonly timed?: boolean;
  readonly encoding?: string | undefined;
}

export interface Argument {
  readonly type: ScalarType;
  readonly value: Value;
}

export interface RunnableQuery {
  /** Throws a rejection where the dialect has no plan of that strategy. */
  plan(request: PlanRequest): Plan;
  /** Whether the run is known to take a single statement, with or without an open transaction. */
  readonly isOneStatement?: boolean;
  /** Whether its plans were made in advance for a database in UTF-8, and may be wrong in another encoding. */
  readonly assumesUtf8: boolean;
  readonly parts: OptionalParts;
  readonly arguments: ReadonlyMap<string, Argument>;
  /** The tables that are read from the database itself. */
  readonly tables: readonly DeclaredTable[];
  /** Left out where none of them gives a column's storage. */
  readonly checkStorage?: StorageCheck | undefined;
  /** Fills the temporary tables that stand in for the remaining tables, as `--data` does. */
  readonly load: ((session: Session) => Promise<void>) | null;
}

export function argumentsFor(
  params: readonly Readonly<{ name: string; type: ScalarType; default: Value | undefined }>[],
  given: ReadonlyMap<string, Value> = new Map(),
): Map<string, Argument> {
  const found = new Map<string, Argument>();
  const missing: string[] = [];
  for (const { name, type, default: fallback } of params) {
    const value = given.has(name) ? given.get(name) : fallback;
    if (value === undefined) missing.push(`${quote(name)} (${showType(type)})`);
    else found.set(name, { type, value });
  }
  if (missing.length === 0) return found;
  const subject = missing.length === 1 ? `the param ${missing[0]} has` : `the params ${listed(missing)} have`;
  throw new RqlError("usage", `${subject} no value and no default: give one with --param NAME=VALUE, or in \`params\``);
}

export function compiledArguments(
  query: CompiledQuery,
  parse: ValueParser,
  given?: ReadonlyMap<string, Value>,
): Map<string, Argument> {
  const params = query.params.map(({ name, type, default: text }) => {
    return { name, type, default: typeof text === "string" ? parse(text, type) : text };
  });
  return argumentsFor(params, given);
}

/** The plan, or the rejection that says why there is none. */
export function planOrRejection(plan: () => Plan): Plan | RqlError {
  try {
    return plan();
  } catch (error) {
    if (error instanceof RqlError && error.kind === "rejected") return error;
    throw error;
  }
}
