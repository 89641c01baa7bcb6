// Whole recomputation in one statement. Each round gives the whole next state if that differs from the last, and the
// result is the last state. A row with tag 0 keeps the recursion going through a state that is empty.
import { at } from "../../../diagnostics/unreachable.js";
import type { Body, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { columnOf, exists, literal, operation, scan, test } from "../../../normalize/scalars.js";
import { relationsOf } from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import type { CommonTable, SqlQuery } from "../tree.js";
import { writeSelect } from "../writer/body.js";
import { asOneSelect } from "../writer/derived.js";
import type { QueryScope } from "../writer/scope.js";
import {
  anchorArms,
  unionAll,
  declareCommonTable,
  recursiveTable,
  unpackRelations,
  viewTable,
  type WriteDefinitions,
} from "./common-table.js";
import { difference } from "./difference.js";
import { taggedLayout } from "./layout.js";
import { filteredRoute } from "./route.js";

export function stateHistory(
  scope: QueryScope,
  recursion: Recursion,
  writeDefinitions: WriteDefinitions,
): CommonTable[] {
  const { equations, locals } = recursion;
  const layout = taggedLayout(relationsOf(recursion));
  const width = layout.columns.length;
  const state: Relation = {
    name: `${layout.name}_rounds`,
    columns: [...layout.columns, { label: "round", type: intType }],
  };
  const known: Relation = { ...state, name: "known" };
  const next: Relation = { name: "next_state", columns: layout.columns };
  const marker: Select = {
    ranges: [],
    where: [],
    outputs: layout.columns.map(({ type }, index) => literal(index === 0 ? 0n : null, type)),
  };
  const inRound = (arm: Select, round: Scalar): Select => ({ ...arm, outputs: [...arm.outputs, round] });
  const lastRound = (relation: Relation): Scalar => {
    const all = scan(relation);
    return { kind: "subquery", aggregate: "max", select: { ...all, outputs: [at(all.outputs, width)] }, type: intType };
  };

  const head = declareCommonTable(scope, state);
  const bases = equations.flatMap(({ relation, base }) => base.map((arm) => layout.pack(relation, arm)));
  const firstRound = [marker, ...bases].map((arm) => inRound(arm, literal(0n, intType)));
  const anchor = anchorArms(scope, state, firstRound, 8);
  const nextRows = equations.map(({ relation, category, base, step }) =>
    layout.pack(relation, asOneSelect(relation.name, relation.columns, [...base, ...step], category === "set")),
  );
  const nextBody: Body = unionAll(marker, ...nextRows);
  const tables = scope.inRounds(recursion, () => [
    viewTable(scope, known, unionAll(scan(state))),
    ...unpackRelations(scope, recursion, (relation) => layout.route(relation, known)),
    ...writeDefinitions(locals),
    viewTable(scope, next, nextBody),
  ]);
  const following = operation("add", [lastRound(known), literal(1n, intType)], intType);
  const changed = restrict(inRound(scan(next), following), exists(difference(next, known)));
  const body = writeSelect(scope, changed, { columns: state.columns, role: "step" });
  const keyword = locals.some(({ kind }) => kind === "recursion") ? "WITH RECURSIVE" : "WITH";
  const arms: SqlQuery[] = [...anchor, { kind: "with", keyword, tables, body }];
  return [
    recursiveTable({ ...head, query: { kind: "compound", operator: "UNION ALL", arms } }, { scope, recursion, state }),
    ...unpackRelations(scope, recursion, (relation) =>
      filteredRoute(layout.route(relation, state), (range) => test("equal", columnOf(range, width), lastRound(state))),
    ),
  ];
}
