// The pieces of a WITH clause.
import type { Body, Definition, Recursion, Relation, Select } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import { relationsOf } from "../../../normalize/walk.js";
import type { CommonTable, SqlQuery } from "../tree.js";
import { fewArms, writeBody, writeSelect } from "../writer/body.js";
import { asOneSelect } from "../writer/derived.js";
import { longColumnsOf } from "../writer/meter.js";
import type { Scope } from "../writer/scope.js";
import { reroute, type Route } from "./route.js";

/** Writes the definitions that stand in an inner WITH. */
export type WriteDefinitions = (definitions: readonly Definition[]) => CommonTable[];

/** Declares a CTE. */
export function headOf(scope: Scope, relation: Relation, materialized = false): Omit<CommonTable, "query"> {
  const { name, columns } = scope.declare(relation);
  const hint = materialized && scope.dialect.supports.materializedHint ? " MATERIALIZED" : "";
  return { name, head: `${name}(${columns.join(", ")}) AS${hint}` };
}

export function viewTable(scope: Scope, relation: Relation, body: Body, materialized = false): CommonTable {
  const query = writeBody(scope, body, { columns: relation.columns, role: "inner" });
  return { ...headOf(scope, relation, materialized), query };
}

export function bagOf(...arms: Select[]): Body {
  return { kind: "union", arms, distinct: false };
}

/** The arms that start a recursive CTE. They fix its columns' types and widths. */
export function anchorArms(scope: Scope, state: Relation, arms: readonly Select[], most: number): SqlQuery[] {
  const { name, columns } = state;
  const { narrow } = scope.source(state);
  const few = arms.length > most ? [asOneSelect(`${name}_base`, columns, arms)] : fewArms(arms, columns);
  return few.map((arm) => writeSelect(scope, arm, { columns, role: "anchor", narrow }));
}

/** Makes later readers of a recursive CTE stop at the row limit. */
export function guardReaders(scope: Scope, recursion: Recursion, state: Relation): void {
  const { reader } = scope.dialect.guards;
  const { rowLimit } = scope.options;
  const source = scope.source(state);
  if (!reader || rowLimit === undefined || !scope.guards(recursion)) return;
  scope.bind(state, { ...source, from: reader(source.name, longColumnsOf(scope, state), rowLimit) });
}

/** Lets the recursion's relations be read out of the CTE that holds them all. */
export function unpack(scope: Scope, recursion: Recursion, route: (relation: Relation) => Route): CommonTable[] {
  const relations = relationsOf(recursion);
  const bodyOf = (relation: Relation): Body => bagOf(reroute(scan(relation), () => route(relation)));
  if (relations.length * 4 <= scope.dialect.limits.commonTables) {
    return relations.map((relation) => viewTable(scope, relation, bodyOf(relation)));
  }
  for (const relation of relations) scope.inlined.set(relation, bodyOf(relation));
  return [];
}
