// Copies of the tables that a plan reads: so that every round sees one state of them, or to give them indexes.
import { at } from "../../../diagnostics/unreachable.js";
import type { Program, Relation, Select } from "../../../normalize/ir.js";
import { columnOf, literal, rangeOver, scan } from "../../../normalize/scalars.js";
import { mapSelects, relationsOf } from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import { columnsInUse } from "../columns-in-use.js";
import type { Fill, Operation, PlanQuery } from "../plan.js";
import { unionAll } from "../../sql/recursion/common-table.js";
import { taggedLayout } from "../../sql/recursion/layout.js";
import { reroute, type Route } from "../../sql/recursion/route.js";
import { checkColumns } from "../slices/index-checks.js";
import { noSlices, slicesOf, type Slices } from "../slices/slices.js";
import type { Workspace } from "./workspace.js";

interface Copy {
  readonly original: Relation;
  readonly table: Relation;
  /** The original's columns that are in use, for the rows of its slice or else for all. */
  readonly rows: readonly Select[];
  readonly route: Route;
}

function copyOf(workspace: Workspace, original: Relation, used: ReadonlySet<number>, slices: Slices): Copy {
  const kept = [...used].sort((a, b) => a - b);
  const slice = slices.tables.get(original);
  const range = slice?.range ?? rangeOver(original);
  const columns = kept.map((index) => at(original.columns, index));
  // A table that is only counted still needs a column.
  const table = workspace.table(original.name, kept.length > 0 ? columns : [{ label: "one", type: intType }]);
  const outputs = kept.length > 0 ? kept.map((index) => columnOf(range, index)) : [literal(1n, intType)];
  const route = { relation: table, columns: original.columns.map((_, index) => kept.indexOf(index)) };
  const rows = (slice?.parts ?? [{ ranges: [range], where: [] }]).map((part) => ({ ...part, outputs }));
  return { original, table, rows, route };
}

/** The query names its columns as the table does, so that an engine can copy them by name. */
function snapshotFill(workspace: Workspace, table: Relation, arms: readonly Select[]): Fill {
  const { name, columns: names } = workspace.scope.source(table);
  // The keys of a slice are few, as the new rows of a round are.
  return { table: name, query: workspace.query(unionAll(...arms), table.columns, { names, fromNewRows: true }) };
}

/** One query reads all the tables into one work table, and then each copy is filled from there. */
function snapshotAtOnce(workspace: Workspace, copies: readonly Copy[], indexChecks: readonly PlanQuery[]): Operation[] {
  const layout = taggedLayout(copies.map(({ table }) => table));
  const whole = workspace.table("snapshot", layout.columns);
  const arms = copies.flatMap(({ table, rows }) => rows.map((arm) => layout.pack(table, arm)));
  const parts = copies.map(({ table }) =>
    workspace.materialize(table, unionAll(reroute(scan(table), () => layout.route(table, whole)))),
  );
  return [{ kind: "snapshot", copies: [snapshotFill(workspace, whole, arms)], indexChecks }, ...parts];
}

function snapshot(workspace: Workspace, copies: readonly Copy[], slices: Slices): Operation[] {
  if (copies.length === 0) return [];
  const indexChecks = slices.indexChecks.map((check) => workspace.query(unionAll(check), checkColumns));
  if (copies.length > 1 && workspace.iteration.copiesAtOnce) return snapshotAtOnce(workspace, copies, indexChecks);
  return [
    { kind: "snapshot", copies: copies.map(({ table, rows }) => snapshotFill(workspace, table, rows)), indexChecks },
  ];
}

/** Copies the tables that `wanted` picks, and gives the program that reads the copies. */
export function copyTables(
  workspace: Workspace,
  program: Program,
  wanted: (table: Relation) => boolean,
): { program: Program; operations: Operation[] } {
  const { scope, iteration } = workspace;
  const used = [...columnsInUse(program)].filter(([relation]) => relation.table && wanted(relation));
  const own = used.map(([relation]) => relation).filter((relation) => scope.source(relation).stored);
  // An engine that looks nothing up in an index would scan the table in each round of the search for a slice.
  const slices = iteration.usesIndexes ? slicesOf(program, own, scope.dialect) : noSlices;
  for (const definition of slices.definitions) workspace.keepUnstored(definition);
  for (const relation of slices.definitions.flatMap(relationsOf)) scope.sliceKeys.add(relation);
  const copies = used.map(([relation, columns]) => copyOf(workspace, relation, columns, slices));
  const stored = copies.filter(({ original }) => own.includes(original));
  const loaded = copies.filter((copy) => !stored.includes(copy));
  const operations = [
    ...snapshot(workspace, stored, slices),
    ...loaded.map(({ table, rows }) => workspace.materialize(table, unionAll(...rows))),
    ...copies.map(({ table }) => workspace.analyze(table)),
  ];
  const routes = new Map(copies.map(({ original, route }) => [original, route]));
  const routed = (select: Select): Select => reroute(select, ({ relation }) => routes.get(relation));
  const definitions = program.definitions.map((definition) => mapSelects(definition, routed));
  return { program: { ...program, definitions, result: routed(program.result) }, operations };
}
