// The pieces of a WITH clause.
import type { Body, Definition, Recursion, Relation, Select } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import { relationsOf } from "../../../normalize/walk.js";
import type { RecursionSite } from "../../workaround.js";
import type { CommonTable, SqlQuery } from "../tree.js";
import { fewArms, writeBody, writeSelect } from "../writer/body.js";
import { asOneSelect } from "../writer/derived.js";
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

/** A recursive CTE as the dialect's workarounds leave it. Call it before writing what reads the CTE from outside. */
export function recursiveTable(table: CommonTable, site: RecursionSite): CommonTable {
  const { workarounds } = site.scope.dialect;
  return workarounds.reduce((one, { finishRecursion }) => finishRecursion?.(one, site) ?? one, table);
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
