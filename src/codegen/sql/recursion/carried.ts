// Semi-naive evaluation in one statement, where a step sees only the last round: each round passes on all rows so far,
// with a flag on the new ones. It costs rounds × rows.
import { at } from "../../../diagnostics/unreachable.js";
import type { Range, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { columnOf, exists, literal, not, scan } from "../../../normalize/scalars.js";
import type { Round } from "../../../normalize/stages.js";
import { relationsOf } from "../../../normalize/walk.js";
import { boolType } from "../../../language/types.js";
import type { CommonTable, SqlQuery } from "../tree.js";
import { writeBody } from "../writer/body.js";
import { asOneSelect } from "../writer/derived.js";
import type { QueryScope } from "../writer/scope.js";
import {
  anchorArms,
  unionAll,
  declareCommonTable,
  recursiveTable,
  unpackRelations,
  viewTable,
} from "./common-table.js";
import { layoutOf } from "./layout.js";
import { filteredRoute } from "./route.js";
import { newRowsOf, newDerivations, type RouteByAge } from "./semi-naive.js";
import { routedRound } from "./staged.js";

/** `round` is given for a recursion that has stages, and is otherwise not in rule form. */
export function carriedState(scope: QueryScope, recursion: Recursion, round: Round | null): CommonTable[] {
  const relations = relationsOf(recursion);
  const layout = layoutOf(relations);
  const width = layout.columns.length;
  const state: Relation = {
    name: `${layout.name}_rounds`,
    columns: [...layout.columns, { label: "fresh", type: boolType }],
  };
  const known: Relation = { ...state, name: "known" };
  const found: Relation = { name: "found", columns: layout.columns };
  const isFresh = (range: Range): Scalar => columnOf(range, width);
  const flagged = (arm: Select, fresh: boolean): Select => ({
    ...arm,
    outputs: [...arm.outputs.slice(0, width), literal(fresh, boolType)],
  });
  const store: RouteByAge = (relation, age) => {
    const route = layout.route(relation, known);
    return age === "all"
      ? route
      : filteredRoute(route, (range) => (age === "new" ? isFresh(range) : not(isFresh(range))));
  };

  const staged = round && routedRound(round, at(relations, 0), store);
  const [bases, gains]: [Select[], Select[]] = [[], []];
  for (const equation of recursion.equations) {
    const { relation, base, step } = equation;
    const packed = ({ arms, distinct }: ReturnType<typeof newRowsOf>): Select =>
      layout.pack(relation, asOneSelect(relation.name, relation.columns, arms, distinct));
    if (base.length > 0) bases.push(flagged(packed(newRowsOf(recursion, equation, base, null)), true));
    const derivations = staged?.step ?? newDerivations(step, new Set(relations), store);
    // No row of a new stage can be there already.
    const held = staged ? null : store(relation, "all");
    if (step.length > 0) gains.push(packed(newRowsOf(recursion, equation, derivations, held)));
  }

  const head = declareCommonTable(scope, state);
  const tables = scope.inRounds(recursion, () => [
    viewTable(scope, known, unionAll(scan(state))),
    ...(staged?.locals ?? []).map(({ relation, body }) => viewTable(scope, relation, body)),
    viewTable(scope, found, unionAll(...gains)),
  ]);
  const comment = "a round sees only the last one, so the old rows go on while any new one is found";
  const passedOn = restrict(flagged(scan(known), false), { ...exists(scan(found)), comment });
  const body = writeBody(scope, unionAll(flagged(scan(found), true), passedOn), {
    columns: state.columns,
    role: "step",
  });
  const arms: SqlQuery[] = [...anchorArms(scope, state, bases, 8), { kind: "with", keyword: "WITH", tables, body }];
  return [
    recursiveTable({ ...head, query: { kind: "compound", operator: "UNION ALL", arms } }, { scope, recursion, state }),
    ...unpackRelations(scope, recursion, (relation) => filteredRoute(layout.route(relation, state), isFresh)),
  ];
}
