// Copies of the tables that a plan reads: for one consistent state, or for indexes of our own.
import { at } from "../../../diagnostics/unreachable.js";
import type { Program, Relation, Select } from "../../../normalize/ir.js";
import { columnOf, literal, rangeOver, scan } from "../../../normalize/scalars.js";
import { mapSelects } from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import { columnsInUse } from "../columns-in-use.js";
import type { Statement } from "../plan.js";
import { bagOf } from "../../sql/recursion/common-table.js";
import { taggedLayout } from "../../sql/recursion/layout.js";
import { reroute, type Route } from "../../sql/recursion/route.js";
import { finish } from "../../sql/statement.js";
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

function fromUsersTables(workspace: Workspace, table: Relation, arms: readonly Select[]): Statement {
  const { scope, syntax } = workspace;
  const { name, columns: names } = scope.source(table);
  const query = writeBody(scope, bagOf(...arms), { columns: table.columns, role: "inner", names });
  return finish(scope, query, (text) => syntax.copy(name, names, text));
}

/** One statement reads all tables into one, and then each copy is filled from there. */
function atOnce(workspace: Workspace, copies: readonly Copy[]): Statement[] {
  const layout = taggedLayout(copies.map(({ table }) => table));
  const whole = workspace.table("snapshot", layout.columns);
  const arms = copies.map(({ table, rows }) => layout.pack(table, rows));
  const parts = copies.map(({ table }) =>
    workspace.insert(table, bagOf(reroute(scan(table), () => layout.route(table, whole)))),
  );
  return [fromUsersTables(workspace, whole, arms), ...parts];
}

/** Copies the tables that `wanted` picks, and gives the program that reads the copies. */
export function copyTables(
  workspace: Workspace,
  program: Program,
  wanted: (table: Relation) => boolean,
): { program: Program; statements: Statement[] } {
  const copies = [...columnsInUse(program)]
    .filter(([relation]) => relation.table && wanted(relation))
    .map(([relation, columns]) => copyOf(workspace, relation, columns));
  const users = copies.filter(({ original }) => workspace.scope.source(original).stored);
  const statements = [
    ...(workspace.syntax.copiesAtOnce && users.length > 1
      ? atOnce(workspace, users)
      : users.map(({ table, rows }) => fromUsersTables(workspace, table, [rows]))),
    ...copies.filter((copy) => !users.includes(copy)).map(({ table, rows }) => workspace.insert(table, bagOf(rows))),
    ...copies.flatMap(({ table }) => workspace.analyze(table)),
  ];
  const routes = new Map(copies.map(({ original, route }) => [original, route]));
  const routed = (select: Select): Select => reroute(select, ({ relation }) => routes.get(relation));
  const definitions = program.definitions.map((definition) => mapSelects(definition, routed));
  return { program: { ...program, definitions, result: routed(program.result) }, statements };
}
