// P5: each step gives a set, so that a row found again ends its branch of the recursion.
import { positionOf } from "../../diagnostics/report.js";
import { quote } from "../../diagnostics/wording.js";
import type { Graph } from "../graph.js";
import type { Fix, Query } from "../ir.js";
import { fixNodeOf } from "../nodes.js";
import type { DuplicateCounters } from "../duplicates.js";
import type { Finding } from "./rule.js";

/** The operation that made a bag, under those that only keep a category. */
function originOf(step: Query): Query {
  let query = step;
  while (query.kind === "filter" || query.kind === "sort" || query.kind === "limit" || query.kind === "offset") {
    query = query.source;
  }
  return query;
}

/** Making the step a set merges equal rows, which is harmless only where nothing counts them. */
function costOfSet(fix: Fix, counters: DuplicateCounters): string {
  const counter = counters.of(fixNodeOf(fix));
  if (counter === null) return "";
  const merges = "this keeps one of two equal rows, such as a part that is needed in two places, and so ";
  if (counter === undefined) return ` (${merges}can change a sum or a count)`;
  if (counter.kind === "result") return ` (${merges}changes the result wherever a row should repeat)`;
  const { line } = positionOf(counter.span.file, counter.span.start);
  const file = counter.span.file === fix.span.file ? "" : ` of ${counter.span.file.path}`;
  return ` (${merges}changes the answer of ${quote(counter.operation)} on line ${line}${file})`;
}

export function setSemantics(fix: Fix, graph: Graph, counters: DuplicateCounters): Finding[] {
  return fix.relations
    .filter(({ step }) => step.category === "bag")
    .map(({ step, parameter }) => {
      const origin = originOf(step);
      // What was built before the step began, a table above all, is written somewhere else.
      const isOwn = (query: Query): boolean => query.kind !== "parameter" && graph.infoOf(query).free.size > 0;
      const isUnionAll = origin.kind === "unionAll" && graph.infoOf(origin).spelling !== "if";
      const remedy = isUnionAll ? "write `union` for `unionAll`" : "put `distinct(…)` around the step's result";
      return {
        span: [origin, step].find(isOwn)?.span ?? parameter.span,
        fault: `the step for ${quote(parameter.name)} gives a bag`,
        label: isOwn(origin) ? "this can give a row more than once" : "its rows can repeat",
        note: "if the data has a cycle, the same rows are found again every round, and the query never ends on any engine",
        remedy: remedy + costOfSet(fix, counters),
        ifAllowed: "make sure that the data has no cycle",
      };
    });
}
