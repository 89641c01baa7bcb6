import { planQuery } from "../../codegen/compile.js";
import type { Plan } from "../../codegen/plan/plan.js";
import { Recent } from "../../runtime/connection/recent.js";
import { dialects } from "../../engines/dialects.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import { argumentsFor, type PlanRequest, type RunnableQuery } from "../../runtime/run/runnable.js";
import { allParts } from "../../runtime/run/parts.js";
import type { Limits } from "../../runtime/limits/limits.js";
import { strategyOf, type QueryOptions } from "../../runtime/options.js";
import type { EngineName } from "../../engines/index.js";
import { checkStorage } from "../../engines/storage-catalogs.js";

interface Made {
  readonly plans: Recent<Plan>;
  /** Whether the planner's last choice was a single statement. */
  isOneStatement: boolean;
}

const mostPlans = 16;
const madeByQuery = new WeakMap<NamedQuery, Made>();

/** A query that runs again gets the same plans, and so the memos that connections keep of them. */
function madeFor(query: NamedQuery): Made {
  const made = madeByQuery.get(query) ?? { plans: new Recent<Plan>(mostPlans), isOneStatement: false };
  madeByQuery.set(query, made);
  return made;
}

/** `loaded` gives the temporary table that stands in for a declared one. For `smallInts`, see `PlanOptions`. */
export function runnableSource(
  query: NamedQuery,
  options: QueryOptions,
  limits: Limits,
  loaded: ReadonlyMap<Table, string>,
  load: RunnableQuery["load"],
  smallInts?: ReadonlySet<Table>,
): RunnableQuery {
  const { tables, params } = usesOf(query);
  const settings = { optimize: options.optimize ?? true, loaded, rowLimit: limits.resources?.rows };
  const made = madeFor(query);
  const planAnew = (request: PlanRequest): Plan =>
    planQuery(query, { ...settings, ...request, smallInts, dialect: dialects[request.dialect as EngineName] });
  const strategy = strategyOf(options);
  return {
    isOneStatement:
      loaded.size === 0 && (strategy === "single" || (strategy === "auto" && made.isOneStatement && settings.optimize)),
    plan(request) {
      // A stand-in table has another name in each run.
      if (loaded.size > 0) return planAnew(request);
      const plan = made.plans.get(JSON.stringify([settings, request]), () => planAnew(request));
      if (request.strategy === "auto" && settings.optimize) made.isOneStatement = plan.steps.length === 0;
      return plan;
    },
    parts: allParts,
    assumesUtf8: false,
    arguments: argumentsFor(params, options.params),
    tables: tables.filter((table) => !loaded.has(table)),
    checkStorage,
    load,
  };
}
