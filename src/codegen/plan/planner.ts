// Decides how each recursion is computed, from its shape and from what the dialect can do.
import type { Definition, Program, Recursion, Scalar } from "../../normalize/ir.js";
import { isLinear, isRuleForm } from "../../normalize/shape.js";
import { stagedRound } from "../../normalize/stages.js";
import { scalarsOf, some, withLocals } from "../../normalize/walk.js";
import type { Category } from "../../typecheck/ir.js";
import type { Dialect } from "../dialect.js";
import { inlinedViews } from "../sql/inlined-views.js";
import type { Method, Strategy } from "./plan.js";

/** Why a recursion has no single statement. */
export type Obstacle = "set" | "not-rules" | "non-linear" | "mixed" | "arms" | "outer-join" | "aggregate";

export interface Decision {
  readonly method: Method;
  readonly reason: string;
}

export function iterates(method: Method): boolean {
  return method === "semi-naive" || method === "recompute";
}

/** What keeps the engine's own WITH RECURSIVE from giving this recursion's rows. */
export function obstacleTo(recursion: Recursion, { supports, limits }: Dialect): Obstacle | null {
  const categories = new Set(recursion.equations.map(({ category }) => category));
  const arms = recursion.equations.flatMap(({ step }) => step);
  if (!isRuleForm(recursion)) return "not-rules";
  if (!isLinear(recursion)) return "non-linear";
  if (categories.has("set") && !supports.setRecursion) return "set";
  if (categories.size > 1) return "mixed";
  if (arms.length > limits.recursiveArms) return "arms";
  if (!supports.outerJoinInStep && arms.some(({ ranges }) => ranges.some(({ on }) => on))) return "outer-join";
  const aggregates = (scalar: Scalar): boolean => scalar.kind === "subquery" && scalar.aggregate !== null;
  return !supports.aggregateInStep && arms.flatMap(scalarsOf).some((one) => some(one, aggregates)) ? "aggregate" : null;
}

function keepsOnlyBest({ equations }: Recursion): boolean {
  return equations.some(({ best }) => best);
}

const hasStages = "a column counts the rounds and the step never looks ahead, so each round adds one stage";

/** The way to compute it within one statement, if the dialect has one. `nested`: in the step of another CTE. */
export function singleMethod(recursion: Recursion, dialect: Dialect, nested: boolean): Decision | null {
  const { equations } = recursion;
  const offered = dialect.supports.wholeState?.method;
  // `recurring` is not emptied when its CTE starts again, so it would show the rows of the outer CTE's earlier rounds.
  const wholeState = nested && offered === "recurring" ? "carried" : offered;
  // Carrying the state is worth its cost only where the relation might be infinite without pruning.
  const makesValues = recursion.origin.violations.some(({ code }) => code === "P6");
  const keepsBest =
    keepsOnlyBest(recursion) && (wholeState === "recurring" || (wholeState === "carried" && makesValues));
  if (obstacleTo(recursion, dialect) === null && !keepsBest) {
    if (equations.length > 1)
      return { method: "tagged", reason: "its relations are linear, so they fit in one CTE with a tag column" };
    if (equations.some(({ step }) => step.length > 1))
      return { method: "several-arms", reason: "each arm reads the relation once" };
    return { method: "plain", reason: "it is linear and monotone, which is what WITH RECURSIVE computes" };
  }
  if (!wholeState) return null;
  if (stagedRound(recursion)) return { method: wholeState, reason: hasStages };
  const areAll = (kind: Category): boolean => equations.every(({ category }) => category === kind);
  if (
    isRuleForm(recursion) &&
    (areAll("set") || (wholeState === "recurring" && areAll("bag") && !keepsOnlyBest(recursion)))
  ) {
    const how = wholeState === "recurring" ? "which `recurring` shows" : "so each round passes them on";
    return { method: wholeState, reason: `the step needs all rows so far, ${how}` };
  }
  return { method: "history", reason: "the step needs whole states, so each round gives the next one" };
}

export function iterationMethod(recursion: Recursion, because: string): Decision {
  if (stagedRound(recursion)) return { method: "semi-naive", reason: `${because}; ${hasStages}` };
  return isRuleForm(recursion)
    ? { method: "semi-naive", reason: `${because}; each round starts from the last one's new rows` }
    : { method: "recompute", reason: `${because}; the step does not distribute over new rows, so each round is whole` };
}

/** The single statements that copy the whole state in each round lose to temporary tables. */
const slowerThanIteration: ReadonlySet<Method> = new Set(["carried", "history"]);

/** Tests whether the dialect's workarounds let a recursion of the program be a CTE after the `earlier` ones. */
export function allowedAsCte(
  { definitions, result }: Program,
  dialect: Dialect,
): (recursion: Recursion, earlier: readonly Definition[]) => boolean {
  const tests = dialect.workarounds.flatMap(({ allowsRecursion }) => allowsRecursion ?? []);
  const inlined = new Set(tests.length > 0 ? inlinedViews(dialect, definitions, [result]).keys() : []);
  const all = withLocals(definitions);
  const last: Definition = {
    kind: "view",
    relation: { name: "result", columns: [] },
    body: { kind: "union", arms: [result], distinct: false },
  };
  return (recursion, earlier) => {
    const later = [...all.slice(all.indexOf(recursion) + 1).filter(({ kind }) => kind === "view"), last];
    return tests.every((allows) => allows(recursion, { earlier, later, inlined }));
  };
}

export interface Placement {
  /** No workaround rules out a CTE. */
  readonly allowed: boolean;
  /** The recursion is computed anew in each round of another. */
  readonly local: boolean;
}

/** Null where the strategy asks for what the dialect cannot do. */
export function decide(
  recursion: Recursion,
  dialect: Dialect,
  strategy: Strategy,
  { allowed, local }: Placement,
): Decision | null {
  if (strategy === "iterate") return dialect.iteration && iterationMethod(recursion, "iteration was asked for");
  // Under `auto` a recursion with locals iterates, which gives each of them a statement of its own.
  const single = allowed ? singleMethod(recursion, dialect, local && strategy === "single") : null;
  if (strategy === "single" || !dialect.iteration) return single;
  if (!single) return iterationMethod(recursion, `${dialect.title} has no single statement for it`);
  if (slowerThanIteration.has(single.method))
    return iterationMethod(recursion, "one statement would copy all rows in each round");
  if (keepsOnlyBest(recursion) && single.method !== "recurring")
    return iterationMethod(recursion, "one statement cannot keep only the best rows");
  return single;
}
