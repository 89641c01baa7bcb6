// Semi-naive iteration. Each relation has one table, whose last column is the round that added the row, so that one
// statement takes it through a round.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Range, Recursion, Relation, Scalar } from "../../../normalize/ir.js";
import { columnOf, scan, test } from "../../../normalize/scalars.js";
import { rangesOver } from "../../../normalize/shape.js";
import { relationsOf } from "../../../normalize/walk.js";
import type { Operator } from "../../../language/operators.js";
import { intType } from "../../../language/types.js";
import { roundParam, type Growth, type Step } from "../plan.js";
import { bagOf } from "../../sql/recursion/common-table.js";
import { narrowed, reroute, type Route } from "../../sql/recursion/route.js";
import { gain, newDerivations, type Store } from "../../sql/recursion/semi-naive.js";
import { sql } from "../../sql/tree.js";
import { summarize } from "../summary.js";
import { executing, type Workspace } from "./workspace.js";

/** `again` says that the steps run once in each round of an enclosing recursion. */
export function growSteps(workspace: Workspace, recursion: Recursion, again: boolean): Step[] {
  const { equations, origin } = recursion;
  const relations = relationsOf(recursion);
  const own = new Set(relations);
  const param = { name: roundParam, type: intType, default: undefined, span: origin.span };
  const tables = new Map<Relation, Relation>();
  const newRows = new Map<Relation, Relation>();
  for (const relation of relations) {
    const { name, columns } = relation;
    tables.set(relation, workspace.table(name, [...columns, { label: "round", type: intType }]));
    if (workspace.syntax.copiesNewRows) newRows.set(relation, workspace.table(`${name}_new`, columns));
  }
  const all = (relation: Relation): Route => ({ relation: known(tables.get(relation)) });
  const ofRound = (relation: Relation, operator: Operator): Route =>
    narrowed(all(relation), (range: Range): Scalar =>
      test(operator, columnOf(range, relation.columns.length), { kind: "param", param, type: intType }),
    );

  const seed = equations.map((equation) =>
    workspace.insert(all(equation.relation).relation, gain(equation, equation.base, null), { stamp: sql`0` }),
  );
  const growths = equations.map((equation): Growth => {
    const { relation, category, step } = equation;
    const copy = newRows.get(relation);
    const store: Store = (read, age) => {
      const copied = newRows.get(read);
      if (age === "new") return copied ? { relation: copied } : ofRound(read, "equal");
      if (age === "old") return ofRound(read, "less");
      // A set may see rows that another relation gained in this very round. A bag would count them twice.
      return category === "set" ? all(read) : ofRound(read, "lessOrEqual");
    };
    const body = gain(equation, newDerivations(step, own, store), all(relation));
    const stamp = sql`${{ kind: "placeholder", param: roundParam }} + 1`;
    const table = all(relation).relation;
    const latest = bagOf(reroute(scan(relation), () => ofRound(relation, "equal")));
    const read = new Set(step.flatMap((arm) => rangesOver(arm, own)).map((range) => range.relation));
    return {
      insert: workspace.scope.inRounds(recursion, () => workspace.insert(table, body, { stamp, fromNewRows: true })),
      reads: relations.flatMap((one, index) => (read.has(one) ? [index] : [])),
      refresh: copy ? [workspace.clear(copy), workspace.insert(copy, latest)] : [],
      analyze: workspace.analyze(table),
    };
  });
  relations.forEach((relation, index) => workspace.keepIn(relation, at([...tables.values()], index)));
  const clearing = again ? [...tables.values(), ...newRows.values()].map((table) => workspace.clear(table)) : [];
  return [...executing(clearing), { kind: "grow", fix: summarize(origin), seed, relations: growths }];
}
