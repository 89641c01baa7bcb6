import type { PlanQuery } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { known } from "../../diagnostics/unreachable.js";
import { quote } from "../../diagnostics/wording.js";
import type { ScalarType, Value } from "../../language/types.js";
import type { BoundQuery } from "../steps/work-tables.js";
import type { Argument } from "../run/runnable.js";
import type { Bound } from "../../codegen/bound-values.js";
import type { EngineRuntime } from "../engine.js";

/** A value that the engine cannot hold is a usage error, and `where` names its param or column. */
export function bindValue(engine: EngineRuntime, value: Value, type: ScalarType, where: () => string): Bound {
  try {
    return value === null ? null : engine.bind(value, type);
  } catch (error) {
    if (!(error instanceof RqlError)) throw error;
    throw new RqlError("usage", `${where()}: ${error.message}`);
  }
}

/** The values of the params that a step sets, such as the number of the round. */
export type StepValues = ReadonlyMap<string, bigint>;

export type Binder = (query: PlanQuery, step?: StepValues) => BoundQuery;

export function binderFor(engine: EngineRuntime, given: ReadonlyMap<string, Argument>): Binder {
  const bound = new Map<string, { value: Bound }>();
  for (const [name, { value, type }] of given) {
    bound.set(name, { value: bindValue(engine, value, type, () => `the param ${quote(name)}`) });
  }
  return ({ params, ...query }, step) => ({
    ...query,
    values: params.map((name) => step?.get(name) ?? known(bound.get(name)).value),
  });
}
