// Questions about a compiled query's plans, which are plain JSON.
import type { Plan } from "../../codegen/plan/plan.js";
import type { CompiledQuery } from "../../runtime/compiled.js";

/** Every plan that a call may carry out. */
export function allPlans(query: CompiledQuery): Plan[] {
  const { timed, trial, suspects = [], singleSuspects = [] } = query;
  const forLinks = [...suspects, ...singleSuspects].map(({ links }) => links?.query);
  const forRows = [query, timed].flatMap((plans) => [plans?.single, plans?.iterate, plans?.auto]);
  return [...forRows, trial, ...forLinks].filter((plan) => typeof plan === "object");
}

export function isSame(one: unknown, other: unknown): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}
