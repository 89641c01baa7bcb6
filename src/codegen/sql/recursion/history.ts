// Whole recomputation in one statement. Each round gives the whole next state if that differs from the last, and the
// result is the last state. A row with tag 0 keeps the recursion going through a state that is empty.
import type { Body, Recursion, Relation, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { exists, literal, scan } from "../../../normalize/scalars.js";
import { relationsOf } from "../../../normalize/walk.js";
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
import { byLastRound, following, inFirstRound, inRound, lastRound, roundColumn } from "./rounds.js";

export function stateHistory(
  scope: QueryScope,
  recursion: Recursion,
  writeDefinitions: WriteDefinitions,
): CommonTable[] {
  const { equations, locals } = recursion;
  const layout = taggedLayout(relationsOf(recursion));
  const state: Relation = {
    name: `${layout.name}_rounds`,
    columns: [...layout.columns, roundColumn],
  };
  const known: Relation = { ...state, name: "known" };
  const next: Relation = { name: "next_state", columns: layout.columns };
  const marker: Select = {
    ranges: [],
    where: [],
    outputs: layout.columns.map(({ type }, index) => literal(index === 0 ? 0n : null, type)),
  };

  const head = declareCommonTable(scope, state);
  const bases = equations.flatMap(({ relation, base }) => base.map((arm) => layout.pack(relation, arm)));
  const firstRound = [marker, ...bases].map(inFirstRound);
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
  const changed = restrict(inRound(scan(next), following(lastRound(known))), exists(difference(next, known)));
  const body = writeSelect(scope, changed, { columns: state.columns, role: "step" });
  const keyword = locals.some(({ kind }) => kind === "recursion") ? "WITH RECURSIVE" : "WITH";
  const arms: SqlQuery[] = [...anchor, { kind: "with", keyword, tables, body }];
  return [
    recursiveTable({ ...head, query: { kind: "compound", operator: "UNION ALL", arms } }, { scope, recursion, state }),
    ...unpackRelations(scope, recursion, (relation) => byLastRound(layout.route(relation, state), "equal", state)),
  ];
}
