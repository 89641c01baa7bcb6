// Whether the result depends on how often a row occurs.
import { unreachable } from "../../diagnostics/unreachable.js";
import { aggregateTraits, type AggregateFunction } from "../../language/aggregates.js";
import type { Relation, View } from "../../normalize/ir.js";
import { isColumn, isOperation } from "./conditions.js";
import type { Sink, Uses } from "./uses.js";

function ignoresDuplicates(aggregate: AggregateFunction | null): boolean {
  return aggregate !== null && !aggregateTraits[aggregate].countsDuplicates;
}

/** Whether only the first row of a view's order, or of each of its partitions, is ever read. */
export function keepsFirstOnly(uses: Uses, { relation, body }: View): boolean {
  if (body.kind === "slice") return body.offset === 0n && body.limit === 1n;
  if (body.kind !== "rank") return false;
  return uses.of(relation).every(({ range, select }) =>
    (range.on ?? select.where).some((condition) => {
      if (!isOperation(condition, "lessOrEqual") && !isOperation(condition, "equal")) return false;
      const [rank, count] = condition.operands;
      const isRank = rank !== undefined && isColumn(rank, range.alias, relation.columns.length - 1);
      return isRank && count?.kind === "literal" && count.value === 1n;
    }),
  );
}

/**
 * Whether a sink ignores duplicates. If it passes them on into a bag, the answer is that of the bag, which is returned.
 */
function duplicatesAt(uses: Uses, sink: Sink): boolean | Relation {
  switch (sink.kind) {
    case "opaque":
      return false;
    case "subquery":
      return sink.scalar.kind === "exists" || ignoresDuplicates(sink.scalar.aggregate);
    case "equation":
      return sink.equation.category === "set" || sink.equation.relation;
    case "view":
      if (sink.body.kind === "union") return sink.body.distinct || sink.relation;
      if (sink.body.kind === "group") return sink.body.aggregates.every((one) => ignoresDuplicates(one.function));
      return keepsFirstOnly(uses, sink);
    default:
      return unreachable(sink);
  }
}

export function sinksIgnoreDuplicates(uses: Uses, sinks: readonly Sink[]): boolean {
  const pending = new Set(sinks);
  const bags = new Set<Relation>();
  for (const sink of pending) {
    const verdict = duplicatesAt(uses, sink);
    if (verdict === false) return false;
    if (verdict === true || bags.has(verdict)) continue;
    bags.add(verdict);
    for (const use of uses.of(verdict)) pending.add(use.sink);
  }
  return true;
}

export function ignoresDuplicatesOf(uses: Uses, relation: Relation): boolean {
  return sinksIgnoreDuplicates(
    uses,
    uses.of(relation).map(({ sink }) => sink),
  );
}
