// The pieces of a WITH clause.
import type { Body, Definition, Recursion, Relation, Select } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import { relationsOf } from "../../../normalize/walk.js";
import type { RecursionSite } from "../../workaround.js";
import type { CommonTable, SqlQuery } from "../tree.js";
import { nestLongUnion, writeBody, writeSelect } from "../writer/body.js";
import { asOneSelect } from "../writer/derived.js";
import type { QueryScope } from "../writer/scope.js";
import { reroute, type Route } from "./route.js";

/** Writes the definitions that stand in an inner WITH. */
export type WriteDefinitions = (definitions: readonly Definition[]) => CommonTable[];

/** Names a relation, and gives the head of its CTE. */
export function declareCommonTable(scope: QueryScope, relation: Relation): Omit<CommonTable, "query"> {
  const { name, columns } = scope.declare(relation);
  return { name, head: `${name}(${columns.join(", ")}) AS` };
}

export function viewTable(scope: QueryScope, relation: Relation, body: Body): CommonTable {
  const query = writeBody(scope, body, { columns: relation.columns, role: "inner" });
  for (const { onView } of scope.dialect.workarounds) onView?.(relation, body);
  return { ...declareCommonTable(scope, relation), query };
}

/** The same CTE, with the hint to compute it once, where the engine has one. */
export function materialized({ dialect }: QueryScope, table: CommonTable): CommonTable {
  return dialect.supports.materializedHint ? { ...table, head: `${table.head} MATERIALIZED` } : table;
}

export function unionAll(...arms: Select[]): Body {
  return { kind: "union", arms, distinct: false };
}

/** The arms that start a recursive CTE. They fix its columns' types and widths. Past `most`, they become one. */
export function anchorArms(scope: QueryScope, state: Relation, arms: readonly Select[], most: number): SqlQuery[] {
  const { name, columns } = state;
  const { narrow } = scope.source(state);
  const few = arms.length > most ? [asOneSelect(`${name}_base`, columns, arms)] : nestLongUnion(arms, columns);
  return few.map((arm) => writeSelect(scope, arm, { columns, role: "anchor", narrow }));
}

/** A recursive CTE as the dialect's workarounds leave it. Call it before writing what reads the CTE from outside. */
export function recursiveTable(table: CommonTable, site: RecursionSite): CommonTable {
  const { workarounds } = site.scope.dialect;
  return workarounds.reduce((one, { finishRecursion }) => finishRecursion?.(one, site) ?? one, table);
}

/** Defines each of the recursion's relations as a view of the CTE that packs them all: a CTE too, if there is room. */
export function unpackRelations(
  scope: QueryScope,
  recursion: Recursion,
  route: (relation: Relation) => Route,
): CommonTable[] {
  const relations = relationsOf(recursion);
  const bodyOf = (relation: Relation): Body => unionAll(reroute(scan(relation), () => route(relation)));
  if (relations.length * 4 <= scope.dialect.limits.commonTables) {
    return relations.map((relation) => viewTable(scope, relation, bodyOf(relation)));
  }
  for (const relation of relations) scope.inlined.set(relation, bodyOf(relation));
  return [];
}
