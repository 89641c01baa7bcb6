// A recursion as the engine's own WITH RECURSIVE computes it: the step sees the rows that the last round added.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Recursion, Relation, Select } from "../../../normalize/ir.js";
import { columnOf, scan } from "../../../normalize/scalars.js";
import { relationsOf } from "../../../normalize/walk.js";
import type { CommonTable, SqlQuery } from "../tree.js";
import { writeBody, writeSelect } from "../writer/body.js";
import type { QueryOutput } from "../writer/output.js";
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
import { newRowsByHashing, newRowsOf, newDerivations, type RouteByAge } from "./semi-naive.js";
import { smallColumnsOf, withSmallTypes } from "./small-ints.js";
import { copiedColumns, copiedStorage } from "./columns.js";
import { byLastRound, following, inFirstRound, inRound, roundColumn } from "./rounds.js";

/** For a linear recursion; and, where the engine has `recurring`, for any in rule form that is all sets or all bags. */
export function workingTable(scope: QueryScope, recursion: Recursion, usesRecurring: boolean): CommonTable[] {
  const { equations } = recursion;
  const { severalArms, typedColumns, wholeState } = scope.dialect.supports;
  const relations = relationsOf(recursion);
  const layout = layoutOf(relations);
  const { category } = at(equations, 0);
  // A bag must not count a derivation twice, so its step has to tell the last round's rows from the earlier ones.
  const numbered = usesRecurring && category === "bag";
  const packed = relations.length > 1 || numbered;
  const state: Relation = packed
    ? {
        name: numbered ? `${layout.name}_rounds` : layout.name,
        columns: [...layout.columns, ...(numbered ? [roundColumn] : [])],
      }
    : at(relations, 0);
  const head = declareCommonTable(scope, state);
  const recurring: Relation = { ...state };

  const several = equations.flatMap(({ step }) => step).length > 1;
  const latest: Relation =
    several && severalArms === "inner-with" && !usesRecurring ? { ...state, name: "latest" } : state;
  const store: RouteByAge = (relation, age) => {
    const route = layout.route(relation, age === "new" ? latest : recurring);
    return numbered && age === "old" ? byLastRound(route, "less", state) : route;
  };
  const inNextRound = (arm: Select): Select => {
    const newRows = known(arm.ranges.find(({ relation }) => relation === state));
    return inRound(arm, following(columnOf(newRows, layout.columns.length)));
  };
  const [bases, steps]: [Select[], Select[]] = [[], []];
  for (const equation of equations) {
    const { relation, base, step } = equation;
    const derivations = newDerivations(step, new Set(relations), store, usesRecurring);
    // UNION drops the rows that are there already, but not those that a better row covers.
    const prunes = usesRecurring && equation.best !== undefined;
    const first = prunes && base.length > 0 ? newRowsOf(recursion, equation, base, null).arms : base;
    const later =
      prunes && step.length > 0
        ? newRowsByHashing(recursion, equation, derivations, store(relation, "all"))
        : derivations;
    bases.push(...first.map((arm) => layout.pack(relation, arm)).map((arm) => (numbered ? inFirstRound(arm) : arm)));
    steps.push(...later.map((arm) => layout.pack(relation, arm)).map((arm) => (numbered ? inNextRound(arm) : arm)));
  }

  const [only] = relations.length === 1 ? equations : [];
  const simple = only?.step.length === 1 && only.base.length === 1 && !usesRecurring;
  const small = smallColumnsOf(scope, state, [...bases, ...steps], [state, latest, recurring]);
  // Where a cell can have any type, it must be checked before a set takes it for a new value.
  const copied = simple && typedColumns ? copiedColumns(only) : new Set<number>();
  const narrow = new Set([...small, ...copied]);
  const storage = only?.base.flatMap((arm) => copiedStorage(scope, arm, copied));
  const source = scope.bind(state, { ...scope.source(state), narrow, storage });
  if (wholeState?.method === "recurring") scope.bind(recurring, { ...source, from: wholeState.table(source.name) });

  const output: QueryOutput = {
    columns: state.columns,
    role: "step",
    narrow,
    recursiveInputs: usesRecurring ? new Set([state, recurring]) : undefined,
  };
  const stepArms = (): SqlQuery[] => {
    if (severalArms !== "inner-with" || steps.length === 1) return steps.map((arm) => writeSelect(scope, arm, output));
    const tables = latest === state ? [] : [viewTable(scope, latest, unionAll(scan(state)))];
    const body = writeBody(scope, unionAll(...steps), output);
    return [tables.length > 0 ? { kind: "with", keyword: "WITH", tables, body } : body];
  };
  const arms = [
    ...anchorArms(scope, state, bases, severalArms === "none" ? 1 : 8).map((arm) => withSmallTypes(arm, small)),
    ...scope.inRounds(recursion, stepArms),
  ];
  const operator = category === "set" ? "UNION" : "UNION ALL";
  const table = recursiveTable({ ...head, query: { kind: "compound", operator, arms } }, { scope, recursion, state });
  return packed ? [table, ...unpackRelations(scope, recursion, (one) => layout.route(one, state))] : [table];
}
