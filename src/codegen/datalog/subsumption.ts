// `Best` as Soufflé's subsumption. To drop fewer rows is always right, so what it cannot compare is left out.
import { at } from "../../diagnostics/unreachable.js";
import { keysOf } from "../../normalize/best.js";
import type { Best, Criterion, Relation } from "../../normalize/ir.js";
import { attributesOf } from "./cells.js";
import type { Subsumption } from "./tree.js";

export function subsumptionsOf(relation: Relation, best: Best): Subsumption[] {
  const { columns } = relation;
  const { order, noWorse, ignored } = best;
  if (noWorse.some(({ by }) => by !== "value")) return [];
  const first = (index: number): number => attributesOf(columns.slice(0, index)).length;
  const attributesAt = (index: number): number[] =>
    attributesOf([at(columns, index)]).map((_, offset) => first(index) + offset);

  /** Each is strict in one criterion, since Soufflé would drop both of two rows that subsume each other. */
  function betterIn(strict: Criterion, differing: readonly number[]): Subsumption {
    const comparisons = [...new Set([strict, ...noWorse])].map((one): Subsumption["comparisons"][number] => ({
      index: first(one.index),
      comparator: `${one.direction === "min" ? "<" : ">"}${one === strict ? "" : "="}`,
    }));
    return { differing: differing.flatMap(attributesAt), comparisons };
  }

  const keys = keysOf(relation, best);
  const inOrder = order.flatMap((one, place) => {
    const agreed = [...keys, ...order.slice(0, place).map(({ index }) => index)];
    const differing = [...columns.keys()].filter((index) => !agreed.includes(index));
    return one.by === "value" && differing.includes(one.index) ? [betterIn(one, differing)] : [];
  });
  const compared = new Set(order.map(({ index }) => index));
  const others = [...noWorse.map(({ index }) => index), ...ignored.filter((index) => !compared.has(index))];
  return [...inOrder, ...noWorse.map((one) => betterIn(one, others))];
}
