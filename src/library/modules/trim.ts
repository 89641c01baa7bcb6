// Takes out of a query's plans what no call will use, so that a module is short and changes only when its SQL does.
import type { Plan, Strategy } from "../../codegen/plan/plan.js";
import type { CompiledPlans, CompiledQuery } from "../../runtime/compiled.js";
import { needsLimits } from "../../runtime/limits/stops.js";
import { allPlans, isSame } from "./plans.js";

/** Every object at any depth of plain JSON. */
function objectsIn(json: unknown): Readonly<Record<string, unknown>>[] {
  if (typeof json !== "object" || json === null) return [];
  return [json as Record<string, unknown>, ...Object.values(json).flatMap(objectsIn)];
}

/** A schema has many columns that a query does not read, and that may change without harm to it. */
function withReadColumns(query: CompiledQuery): CompiledQuery {
  const reads = allPlans(query).flatMap((plan) => plan.reads);
  const tables = query.tables.map((table) => {
    const labels = new Set(reads.flatMap((read) => (read.table === table.name ? read.labels : [])));
    return { ...table, columns: table.columns.filter(({ label }) => labels.has(label)) };
  });
  return { ...query, tables };
}

/** A run looks up where a statement names a table only to swap that name. */
function withSwappedMentions(query: CompiledQuery): CompiledQuery {
  const swapped = new Set(
    objectsIn(query).flatMap(({ kind, table, other }) => (kind === "swap" ? [table, other] : [])),
  );
  return JSON.parse(JSON.stringify(query), (key, value: unknown) =>
    key === "mentions" && Array.isArray(value) ? value.filter(({ table }) => swapped.has(table)) : value,
  ) as CompiledQuery;
}

/** Whether a call that names no strategy takes the single statement on every connection: see run/choose-plan.ts. */
function neverIterates({ auto, single, timed, maxIterations }: CompiledQuery): boolean {
  const isSingle = auto === "single" && (timed?.auto ?? "single") === "single";
  return isSingle && typeof single !== "string" && !single.fixes.some(needsLimits) && maxIterations === undefined;
}

function forStrategy(query: CompiledQuery, strategy: Strategy): CompiledQuery {
  if (strategy === "auto" && !neverIterates(query)) return query;
  const kept = strategy === "iterate" ? "iterate" : "single";
  const only = (plans: CompiledPlans): CompiledPlans => {
    const planOf = (name: "single" | "iterate"): Plan | string =>
      isSame(plans[name], plans[kept])
        ? plans[name]
        : `the module was generated with --strategy ${strategy}, and so has no plan for the strategy "${name}"`;
    return { single: planOf("single"), iterate: planOf("iterate"), auto: kept };
  };
  const suspects = (strategy === "single" && query.singleSuspects) || query.suspects;
  const timed = query.timed && only(query.timed);
  return { ...query, ...only(query), timed, trial: undefined, suspects, singleSuspects: undefined };
}

/** With a strategy, only the plans for that one are kept. */
export function trimmed(query: CompiledQuery, strategy: Strategy | undefined): CompiledQuery {
  return withSwappedMentions(withReadColumns(strategy ? forStrategy(query, strategy) : query));
}
