// min(R) with R = B ∪ step(R) becomes min(R) with R = best(B ∪ step(R)), and likewise for `max`. Of the rows that agree
// in all other columns, `best` keeps the one with the least value, so shortest paths end on cyclic data.
// Side condition: wherever a row is read, in a step or afterwards, a better one would do as well. It passes every
// condition that the row passes, and gives the same row but for one column, which is no worse, until a `min`, a `max`
// or the first row of an order takes it. By induction, each row of the full relation then has a kept row as good.
import { at, unreachable } from "../../../diagnostics/unreachable.js";
import { aggregateTraits, type AggregateFunction } from "../../../language/aggregates.js";
import type { Best, Equation, Program, Recursion, Relation, View } from "../../../normalize/ir.js";
import { columnOf } from "../../../normalize/scalars.js";
import { linearClosure } from "../../analysis/closure.js";
import { isColumn } from "../../analysis/conditions.js";
import { keepsFirstOnly, sinksIgnoreDuplicates } from "../../analysis/duplicates.js";
import { mentions, trendOf, truthTrendOf, type Subject } from "../../analysis/monotone.js";
import { alwaysHas } from "../../analysis/signs.js";
import { consumersOf, soleEquation, usesIn, type Use, type Uses } from "../../analysis/uses.js";
import { flipped } from "../../edits/closure-steps.js";
import { rewriteRecursions, replaceDefinition } from "../../edits/program.js";
import { labelsOf, type Rewrite } from "../../rewrite.js";
import { withCeiling } from "./ceiling.js";

/** The way in which a column's value gets better. */
type Direction = 1 | -1;

/** A column of which only the best value is wanted. */
interface Preference {
  readonly relation: Relation;
  readonly index: number;
  readonly direction: Direction;
}

/**
 * What a reader does with the column. `picked`: it chooses the best value. `ignored`: it drops the column. A
 * preference: it passes the value on into that relation's column. Undefined: it may need a row that is not the best.
 */
type ColumnUse = "picked" | "ignored" | Preference | undefined;

function picks(aggregate: AggregateFunction | null, better: number): boolean {
  return aggregate !== null && aggregateTraits[aggregate].picks === (better > 0 ? 1 : -1);
}

/** `moves` says for each output which way it goes when the row gets better. */
function useInView(uses: Uses, view: View, { select, range }: Use, index: number, moves: readonly number[]): ColumnUse {
  const { body } = view;
  if (body.kind === "union") return passedOn(view.relation, moves);
  if (body.kind === "group") {
    const fits = body.aggregates.every((one) => {
      const move = one.index === null ? undefined : at(moves, one.index);
      return move === 0 ? !aggregateTraits[one.function].countsDuplicates : move && picks(one.function, move);
    });
    return fits && moves.slice(0, body.keys).every((move) => move === 0) ? "picked" : undefined;
  }
  if (body.kind === "rank" && body.partition.some((output) => moves[output] !== 0)) return undefined;
  const key = body.order.find((one) => moves[one.index] !== 0);
  if (!key || !keepsFirstOnly(uses, view) || !isColumn(at(select.outputs, key.index), range.alias, index))
    return undefined;
  return key.descending === at(moves, key.index) > 0 ? "picked" : undefined;
}

function passedOn(relation: Relation, moves: readonly number[]): ColumnUse {
  const [index, ...more] = [...moves.keys()].filter((output) => moves[output] !== 0);
  return index === undefined || more.length > 0
    ? undefined
    : { relation, index, direction: at(moves, index) > 0 ? 1 : -1 };
}

function useAt(uses: Uses, use: Use, { index, direction }: Preference): ColumnUse {
  const { range, select, sink } = use;
  const subject: Subject = {
    scalar: columnOf(range, index),
    hasSign: (other, sign) => alwaysHas(uses, other, select, sign),
  };
  if (select.ranges.some(({ on }) => on?.some((condition) => mentions(condition, subject)))) return undefined;
  if (!select.where.every((one) => [0, direction].some((fine) => fine === truthTrendOf(one, subject))))
    return undefined;
  const moves = select.outputs.map((output) => (trendOf(output, subject) ?? NaN) * direction);
  if (moves.some(Number.isNaN)) return undefined;
  if (moves.every((move) => move === 0)) return sinksIgnoreDuplicates(uses, [sink]) ? "ignored" : undefined;
  switch (sink.kind) {
    case "opaque":
      return undefined;
    case "subquery":
      return sink.scalar.kind === "subquery" && picks(sink.scalar.aggregate, at(moves, 0)) ? "picked" : undefined;
    case "equation":
      return passedOn(sink.equation.relation, moves);
    case "view":
      return useInView(uses, sink, use, index, moves);
    default:
      return unreachable(sink);
  }
}

/** The preferences that follow from the first, if every reader allows them and some reader asks for the best. */
function entailed(uses: Uses, first: Preference): Map<Relation, Preference> | undefined {
  const preferences = new Map([[first.relation, first]]);
  let picked = false;
  for (const preference of preferences.values()) {
    // The readers outside a recursion come last, and are the likeliest to need every row.
    for (const use of uses.of(preference.relation).toReversed()) {
      const outcome = useAt(uses, use, preference);
      if (outcome === undefined) return undefined;
      picked ||= outcome === "picked";
      if (typeof outcome === "string") continue;
      const earlier = preferences.get(outcome.relation) ?? outcome;
      if (earlier.index !== outcome.index || earlier.direction !== outcome.direction) return undefined;
      preferences.set(outcome.relation, earlier);
    }
  }
  return picked ? preferences : undefined;
}

function keepingBest(equation: Equation, preference: Preference | undefined): Equation {
  if (!preference || at(equation.relation.columns, preference.index).type.nullable) return equation;
  const direction = preference.direction > 0 ? "max" : "min";
  const best: Best = {
    order: [{ index: preference.index, direction, by: "value" }],
    noWorse: [],
    tied: [],
    ignored: [],
  };
  return { ...equation, best };
}

/** A column that the step computes comes first: that is the one that can make a relation infinite. */
function candidatesOf({ relation, step }: Equation): Preference[] {
  const isComputed = (index: number): number =>
    Number(step.some(({ outputs }) => outputs[index]?.kind === "operation"));
  return [...relation.columns.keys()]
    .filter((index) => !at(relation.columns, index).type.nullable)
    .sort((a, b) => isComputed(b) - isComputed(a))
    .flatMap((index) => ([-1, 1] as const).map((direction) => ({ relation, index, direction })));
}

function withBest(recursion: Recursion, program: Program): Recursion | undefined {
  if (recursion.equations.some(({ category }) => category === "bag")) return undefined;
  const uses = usesIn(program);
  const read = recursion.equations.filter(({ relation }) => consumersOf(uses, recursion, relation).length > 0);
  for (const candidate of read.flatMap(candidatesOf)) {
    const preferences = entailed(uses, candidate);
    if (!preferences) continue;
    return {
      ...recursion,
      equations: recursion.equations.map((one) => keepingBest(one, preferences.get(one.relation))),
    };
  }
  return undefined;
}

/** For the least node that each node reaches. The usual step joins on that column; the flipped one only copies it. */
function flippedWithBest(recursion: Recursion, program: Program): Recursion | undefined {
  const equation = soleEquation(recursion);
  const composition = equation && linearClosure(equation);
  if (!composition) return undefined;
  const candidate = { ...recursion, equations: [flipped(equation, composition)] };
  return withBest(candidate, replaceDefinition(program, recursion, [candidate]));
}

export const best: Rewrite = {
  name: "best",
  apply: (original, { target, note }) =>
    rewriteRecursions(original, (recursion, program) => {
      const changed = withBest(recursion, program) ?? flippedWithBest(recursion, program);
      if (!target.best) {
        const capped = changed && withCeiling(changed);
        if (capped) note(recursion.origin, "drops the values that are too great to be a least one");
        return capped;
      }
      for (const { relation, best } of changed?.equations ?? []) {
        const which = best?.order[0]?.direction === "min" ? "least" : "greatest";
        if (best)
          note(
            recursion.origin,
            `keeps only the ${which} ${labelsOf(relation, [at(best.order, 0).index])} of each key`,
          );
      }
      return changed && [changed];
    }),
};
