// Copies of the tables that a plan reads: so that every round sees one state of them, or to give them indexes.
import { at } from "../../../diagnostics/unreachable.js";
import type { Program, Relation, Select } from "../../../normalize/ir.js";
import { columnOf, literal, rangeOver, scan } from "../../../normalize/scalars.js";
import { mapSelects } from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import { columnsInUse } from "../columns-in-use.js";
import type { Fill, Operation } from "../plan.js";
import { unionAll } from "../../sql/recursion/common-table.js";
import { taggedLayout } from "../../sql/recursion/layout.js";
import { reroute, type Route } from "../../sql/recursion/route.js";
import { printQuery } from "../../sql/statement.js";
import { writeBody } from "../../sql/writer/body.js";
import type { Workspace } from "./workspace.js";

interface Copy {
  readonly original: Relation;
  readonly table: Relation;
  /** The original's columns that are in use. */
  readonly rows: Select;
  readonly route: Route;
}

function copyOf(workspace: Workspace, original: Relation, used: ReadonlySet<number>): Copy {
  const kept = [...used].sort((a, b) => a - b);
  const range = rangeOver(original);
  const columns = kept.map((index) => at(original.columns, index));
  // A table that is only counted still needs a column.
  const table = workspace.table(original.name, kept.length > 0 ? columns : [{ label: "one", type: intType }]);
  const outputs = kept.length > 0 ? kept.map((index) => columnOf(range, index)) : [literal(1n, intType)];
  const route = { relation: table, columns: original.columns.map((_, index) => kept.indexOf(index)) };
  return { original, table, rows: { ranges: [range], where: [], outputs }, route };
}

/** The query names its columns as the table does, so that an engine can copy them by name. */
function snapshotFill({ scope }: Workspace, table: Relation, arms: readonly Select[]): Fill {
  const { name, columns: names } = scope.source(table);
  const query = writeBody(scope, unionAll(...arms), { columns: table.columns, role: "inner", names });
  return { table: name, query: printQuery(scope, query) };
}

/** One query reads all the tables into one work table, and then each copy is filled from there. */
function snapshotAtOnce(workspace: Workspace, copies: readonly Copy[]): Operation[] {
  const layout = taggedLayout(copies.map(({ table }) => table));
  const whole = workspace.table("snapshot", layout.columns);
  const arms = copies.map(({ table, rows }) => layout.pack(table, rows));
  const parts = copies.map(({ table }) =>
    workspace.materialize(table, unionAll(reroute(scan(table), () => layout.route(table, whole)))),
  );
  return [{ kind: "snapshot", copies: [snapshotFill(workspace, whole, arms)] }, ...parts];
}

function snapshot(workspace: Workspace, copies: readonly Copy[]): Operation[] {
  if (copies.length === 0) return [];
  if (copies.length > 1 && workspace.iteration.copiesAtOnce) return snapshotAtOnce(workspace, copies);
  return [{ kind: "snapshot", copies: copies.map(({ table, rows }) => snapshotFill(workspace, table, [rows])) }];
}

/** Copies the tables that `wanted` picks, and gives the program that reads the copies. */
export function copyTables(
  workspace: Workspace,
  program: Program,
  wanted: (table: Relation) => boolean,
): { program: Program; operations: Operation[] } {
  const copies = [...columnsInUse(program)]
    .filter(([relation]) => relation.table && wanted(relation))
    .map(([relation, columns]) => copyOf(workspace, relation, columns));
  const stored = copies.filter(({ original }) => workspace.scope.source(original).stored);
  const loaded = copies.filter((copy) => !stored.includes(copy));
  const operations = [
    ...snapshot(workspace, stored),
    ...loaded.map(({ table, rows }) => workspace.materialize(table, unionAll(rows))),
    ...copies.map(({ table }) => workspace.analyze(table)),
  ];
  const routes = new Map(copies.map(({ original, route }) => [original, route]));
  const routed = (select: Select): Select => reroute(select, ({ relation }) => routes.get(relation));
  const definitions = program.definitions.map((definition) => mapSelects(definition, routed));
  return { program: { ...program, definitions, result: routed(program.result) }, operations };
}
