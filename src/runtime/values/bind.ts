import { roundParam, type EngineName, type PlanQuery } from "../../codegen/plan/plan.js";
import { valueSyntax } from "../../engines/expressions.js";
import type { Bound } from "../../codegen/sql/expressions/syntax.js";
import { RqlError } from "../../diagnostics/error.js";
import { known } from "../../diagnostics/unreachable.js";
import { quote } from "../../diagnostics/wording.js";
import type { ScalarType, Value } from "../../language/types.js";
import type { BoundQuery } from "../steps/work-tables.js";
import type { Argument } from "../run/runnable.js";

/** A value that the engine cannot hold is a wrong call, and `where` says whose it is. */
export function bindValue(dialect: EngineName, value: Value, type: ScalarType, where: () => string): Bound {
  try {
    return valueSyntax[dialect].bind(value, type);
  } catch (error) {
    if (!(error instanceof RqlError)) throw error;
    throw new RqlError("usage", `${where()}: ${error.message}`);
  }
}

export type Binder = (query: PlanQuery, round?: bigint) => BoundQuery;

export function binderFor(dialect: EngineName, given: ReadonlyMap<string, Argument>): Binder {
  const bound = new Map<string, { value: Bound }>();
  for (const [name, { value, type }] of given) {
    bound.set(name, { value: bindValue(dialect, value, type, () => `the param ${quote(name)}`) });
  }
  return ({ params, ...query }, round) => ({
    ...query,
    values: params.map((name) => (name === roundParam ? known(round) : known(bound.get(name)).value)),
  });
}
