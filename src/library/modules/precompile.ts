import { planQuery } from "../../codegen/compile.js";
import type { Suspect } from "../../codegen/growth/suspect.js";
import { suspectsOf } from "../../codegen/growth/suspects.js";
import type { PlanOptions } from "../../codegen/options.js";
import type { Plan, Strategy } from "../../codegen/plan/plan.js";
import { dialects } from "../../engines/dialects.js";
import type { EngineName } from "../../engines/index.js";
import type { NamedQuery, Param, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import { valueToText } from "../../language/format.js";
import { isFlat } from "../../language/result.js";
import type { CompiledParam, CompiledPlans, CompiledQuery, DeclaredTable } from "../../runtime/compiled.js";
import { planOrRejection } from "../../runtime/run/runnable.js";
import { defaultMaxRows } from "../../runtime/options.js";
import { isSame } from "./plans.js";
import { subqueryOrReason } from "./subquery-plan.js";
import { trimmed } from "./trim.js";

export interface PrecompileOptions extends Pick<CompiledQuery, "timeout" | "maxIterations"> {
  readonly dialect: EngineName;
  readonly optimize: boolean;
  readonly maxRows?: number | undefined;
  /** The only one that calls may use. */
  readonly strategy?: Strategy | undefined;
}

function compiledParam({ name, type, default: value }: Param): CompiledParam {
  if (value === undefined) return { name, type };
  return { name, type, default: value === null ? null : valueToText(value, type) };
}

function declaredTable({ name, path, engine, columns }: Table, dialect: EngineName): DeclaredTable {
  const knowsStorage = engine?.text === dialect;
  return {
    name,
    path: path.map(({ text, exact }) => ({ text, exact })),
    ...(knowsStorage && { engine: { text: dialect } }),
    columns: columns.map(({ label, type, exact, storage }) => ({
      label,
      type,
      exact,
      ...(knowsStorage && storage && { storage: { text: storage.text } }),
    })),
  };
}

type Planner = (options: Pick<PlanOptions, "strategy" | "forTrial" | "copyTables" | "timed" | "encoding">) => Plan;

function planOrReason(planFor: Planner, options: Parameters<Planner>[0]): Plan | string {
  const plan = planOrRejection(() => planFor(options));
  return plan instanceof Error ? plan.message : plan;
}

function plansOf(planFor: Planner, auto: Plan, timed: boolean): CompiledPlans {
  const plans = {
    single: planOrReason(planFor, { strategy: "single", copyTables: false, timed }),
    iterate: planOrReason(planFor, { strategy: "iterate", copyTables: true, timed }),
  };
  return { ...plans, auto: (["single", "iterate"] as const).find((name) => isSame(plans[name], auto)) ?? auto };
}

/** A query for links runs only as a single statement, and always has a timeout. */
function plannedSuspects(
  query: NamedQuery,
  { dialect, optimize }: PrecompileOptions,
  keepsBest: boolean,
): Suspect<Plan>[] {
  const options = { dialect: dialects[dialect], optimize: false, strategy: "single", timed: true } as const;
  return suspectsOf(query, { optimize, keepsBest }).map(({ links, ...suspect }) => {
    const plan = links && planOrRejection(() => planQuery(links.query, options));
    if (!plan || plan instanceof Error) return suspect;
    // Nothing reports on this plan, so a module need not hold what describes it.
    return { ...suspect, links: { ...links, query: { ...plan, fixes: [], methods: [] } } };
  });
}

/** Makes every plan that a run may need, for `runCompiled`. Throws where the dialect has none. */
export function precompile(query: NamedQuery, options: PrecompileOptions): CompiledQuery {
  const { dialect, optimize, timeout, maxIterations, maxRows = defaultMaxRows } = options;
  const planFor: Planner = (more) =>
    planQuery(query, { dialect: dialects[dialect], optimize, rowLimit: maxRows || undefined, ...more });
  if (options.strategy) planFor({ strategy: options.strategy });
  const auto = planFor({ strategy: "auto" });
  const { timed, trialEncoding } = dialects[dialect].variants ?? {};
  const { params, tables } = usesOf(query);
  const plans = plansOf(planFor, auto, false);
  // Where tables must be copied, `iterate` takes the place of any other plan that iterates.
  const hasTrial = auto.steps.length > 0 && [auto, plans.iterate].some((one) => typeof one !== "string" && one.trial);
  const trial = hasTrial ? planOrReason(planFor, { strategy: "single", forTrial: true }) : plans.single;
  const suspects = plannedSuspects(query, options, true);
  const singleSuspects = dialects[dialect].supports.wholeState ? suspects : plannedSuspects(query, options, false);
  const compiled: CompiledQuery = {
    dialect,
    columns: auto.columns,
    ...(!isFlat(query.layout) && { layout: query.layout }),
    params: params.map(compiledParam),
    tables: tables.map((table) => declaredTable(table, dialect)),
    maxRows,
    ...(timeout !== undefined && { timeout }),
    ...(maxIterations !== undefined && { maxIterations }),
    ...plans,
    ...(!isSame(trial, plans.single) && { trial }),
    ...(timed && { timed: plansOf(planFor, planFor({ strategy: "auto", timed: true }), true) }),
    ...(trialEncoding && {
      ordersText: !isSame(auto, planFor({ strategy: "auto", encoding: trialEncoding })),
    }),
    subquery: subqueryOrReason(query, { dialect: dialects[dialect], optimize, rowLimit: maxRows || undefined }),
    ...(suspects.length > 0 && { suspects }),
    ...(!isSame(singleSuspects, suspects) && { singleSuspects }),
  };
  return trimmed(compiled, options.strategy);
}
