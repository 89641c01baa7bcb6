// What `explain` says of a pruning, and of one that is refused.
import { at } from "../../../diagnostics/unreachable.js";
import { keysOf } from "../../../normalize/best.js";
import type { Best, Criterion, Recursion, Relation } from "../../../normalize/ir.js";
import { labelsOf } from "../../rewrite.js";
import { grows, type Pruning, type Refusal } from "./search.js";

function wish(relation: Relation, { index, direction, by }: Criterion): string {
  const words = by === "length" ? { min: "shortest", max: "longest" } : { min: "least", max: "greatest" };
  return `the ${words[direction]} ${labelsOf(relation, [index])}`;
}

export function refusalText({ relation, criterion, obstacle }: Refusal): string {
  return `the rows without ${wish(relation, criterion)} may be needed: ${obstacle}`;
}

export function unboundedText({ relation, unbounded }: Pruning): string | undefined {
  return (
    unbounded &&
    `rows are kept for each ${labelsOf(relation, [unbounded.index])}, which can grow: ${unbounded.obstacle}`
  );
}

/** The cycles on which a recursion without a guard goes on in spite of its pruning. */
function endlessCycles(recursion: Recursion, relation: Relation, { order, noWorse, tied }: Best): string {
  const isGrowing = (index: number): boolean => grows(recursion, relation, index);
  const keepsTies =
    tied.some(isGrowing) ||
    order.some(
      ({ index, by }) => by !== "length" && isGrowing(index) && at(relation.columns, index).type.base === "List",
    ) ||
    order.some(({ by }) => by === "elements");
  if (keepsTies) return ", which ends if every cycle makes a row worse";
  return [...order, ...noWorse].some(({ index }) => isGrowing(index))
    ? ", which ends unless a cycle makes a row better"
    : "";
}

export function pruningText(recursion: Recursion, pruning: Pruning, relation: Relation, best: Best): string {
  const { order, noWorse, tied } = best;
  const wishes = [
    order.map((one) => wish(relation, one)).join(", then "),
    ...noWorse.map((one) => wish(relation, one)),
  ];
  if (pruning.unbounded || keysOf(relation, best).some((index) => grows(recursion, relation, index)))
    return `compares only rows with the same ${labelsOf(relation, keysOf(relation, best))}, for ${wishes.join(" and ")}`;
  const kept =
    noWorse.length > 0
      ? `the rows of each key that no other beats on all of these counts: ${wishes.join("; ")}`
      : `${wishes.join("")} of each key`;
  const ties = tied.length > 0 ? `, with every ${labelsOf(relation, tied)} that ties` : "";
  return `keeps only ${kept}${ties}${pruning.guard ? "" : endlessCycles(recursion, relation, best)}`;
}
