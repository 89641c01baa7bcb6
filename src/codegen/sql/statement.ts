// A query and the definitions that it needs, as one statement.
import { rejection } from "../../diagnostics/rejection.js";
import { at, known } from "../../diagnostics/unreachable.js";
import type { Body, Definition, Program, Recursion, Relation, Select } from "../../normalize/ir.js";
import { needsFence } from "../../normalize/shape.js";
import { stagedRound } from "../../normalize/stages.js";
import { rangesIn, relationsOf, relationsRead, selectsOf, selectsOfBody } from "../../normalize/walk.js";
import type { Column, ScalarType } from "../../language/types.js";
import { inlinedViews } from "./inlined-views.js";
import { validName, identifier } from "./names.js";
import type { SettingsSyntax } from "../dialect.js";
import type { PlanQuery, TableMention } from "../plan/plan.js";
import { singleMethod } from "../plan/planner.js";
import { carriedState } from "./recursion/carried.js";
import { materialized, viewTable } from "./recursion/common-table.js";
import { stateHistory } from "./recursion/history.js";
import { narrowed, noteSmallColumns } from "./recursion/small-ints.js";
import { recurringStages } from "./recursion/staged.js";
import { workingTable } from "./recursion/working-table.js";
import { printSql, sqlSizeLimit, type PrintOptions } from "./print.js";
import { reachable } from "./prune.js";
import type { CommonTable, Part, SqlQuery } from "./tree.js";
import { mapResults, sql } from "./tree.js";
import { writeBody, writeSelect } from "./writer/body.js";
import type { QueryOutput } from "./writer/output.js";
import type { QueryScope } from "./writer/scope.js";

function recursionTables(scope: QueryScope, planned: Recursion, nested: boolean): CommonTable[] {
  const { method } = known(singleMethod(planned, scope.dialect, nested));
  const recursion = scope.dialect.workarounds.reduce(
    (one, { rewriteRecursion }) => rewriteRecursion?.(one, scope) ?? one,
    planned,
  );
  const setting = scope.dialect.settings?.recursion;
  if (setting) scope.settings.add(setting);
  const round = stagedRound(planned);
  if (method === "carried") return carriedState(scope, recursion, round);
  if (method === "recurring" && round) return recurringStages(scope, recursion, round);
  if (method === "history") return stateHistory(scope, recursion, (locals) => commonTables(scope, locals, true));
  return workingTable(scope, recursion, method === "recurring");
}

/** The relations that the rounds of these definitions' recursions read, directly or through an inlined view. */
function readEachRound(scope: QueryScope, definitions: readonly Definition[]): Set<Relation> {
  const read = new Set<Relation>();
  for (const definition of definitions) {
    if (definition.kind === "view") continue;
    const own = relationsOf(definition);
    const steps = { ...definition, equations: definition.equations.map((one) => ({ ...one, base: [] })) };
    for (const relation of relationsRead(steps)) if (!own.includes(relation)) read.add(relation);
  }
  for (const relation of read) {
    const body = scope.inlined.get(relation);
    if (body) for (const range of selectsOfBody(body).flatMap(rangesIn)) read.add(range.relation);
  }
  return read;
}

/** An engine may put a CTE in place of its only use. In a step, it would then be computed again in each round. */
function commonTables(scope: QueryScope, definitions: readonly Definition[], nested: boolean): CommonTable[] {
  const repeated = readEachRound(scope, definitions);
  return definitions.flatMap((definition) => {
    if (definition.kind === "recursion") {
      const tables = recursionTables(scope, definition, nested);
      for (const relation of relationsOf(definition)) scope.recursive.set(relation, definition);
      // Within a union, each arm would wait for the one before it.
      const isStored = (one: Relation): boolean => definition.concurrent || repeated.has(one);
      const once = relationsOf(definition).filter((one) => isStored(one) && !scope.inlined.has(one));
      const names = new Set(once.map((relation) => scope.source(relation).name));
      return tables.map((table) => (names.has(table.name) ? materialized(scope, table) : table));
    }
    const { relation, body } = definition;
    scope.views.set(relation, body);
    noteSmallColumns(scope, definition);
    if (scope.inlined.has(relation)) return [];
    const hooks = repeated.has(relation) ? scope.dialect.workarounds : [];
    const table = viewTable(
      scope,
      relation,
      hooks.reduce((one, { rewriteRepeated }) => rewriteRepeated?.(one) ?? one, body),
    );
    if (repeated.has(relation)) return [materialized(scope, narrowed(scope, relation, table))];
    return [needsFence(definition) ? materialized(scope, table) : table];
  });
}

/** The query under a WITH clause for these definitions. `roots` are the selects that `write` writes. */
export function underWithClause(
  scope: QueryScope,
  definitions: readonly Definition[],
  roots: readonly Select[],
  write: () => SqlQuery,
): SqlQuery {
  const { limits, supports, title } = scope.dialect;
  scope.inlined.clear();
  for (const [view, body] of inlinedViews(scope.dialect, definitions, roots)) scope.inlined.set(view, body);
  const all = commonTables(scope, definitions, false);
  const body = write();
  const tables = reachable(all, body);
  if (tables.length > limits.commonTables) {
    scope.refuse(
      `${title} takes ${limits.commonTables} subqueries in one WITH, and this needs ${tables.length}; \`rqlc run\` can serve it`,
    );
  }
  const recursive = supports.recursiveKeyword && definitions.some(({ kind }) => kind === "recursion");
  return tables.length > 0 ? { kind: "with", keyword: recursive ? "WITH RECURSIVE" : "WITH", tables, body } : body;
}

/** The last view's body, where the result is just that view's rows in that view's order. */
function finalBody({ result, order, columns }: Program, last: Definition | undefined): Body | undefined {
  const [range, ...others] = result.ranges;
  if (last?.kind !== "view" || range?.relation !== last.relation || range.on) return undefined;
  const indexes = result.outputs.map((output) => (output.kind === "column" ? output.index : -1));
  if (others.length + result.where.length > 0 || indexes.some((index, place) => index !== place)) return undefined;
  const { body, relation } = last;
  if (body.kind === "slice") return JSON.stringify(body.order) === JSON.stringify(order) ? body : undefined;
  return body.kind === "union" && order.length === 0 && relation.columns.length === columns.length ? body : undefined;
}

/** Whether a result column of this type keeps the dialect's inner representation, in which alone DISTINCT is exact. */
function needsNoConversion(scope: QueryScope, type: ScalarType): boolean {
  const { values } = scope.dialect;
  const held = values.computed(sql`value`, type);
  return (
    values.output(
      held,
      "result",
      scope.valueContext((hint) => hint),
    ) === held.sql
  );
}

/** A name that the engine cannot take is changed, and numbered if it would then be another column's. */
export function resultNames(scope: QueryScope, columns: readonly Column[]): string[] {
  const { dialect, options } = scope;
  const taken = new Set(columns.map(({ label }) => label));
  return columns.map(({ label }) => {
    // A run reads cells by position, and a driver may refuse a name such as `__proto__`.
    const wanted = options.purpose === "run" ? label.replace(/^_+/, "_") : label;
    let text = validName(dialect, wanted);
    if (text !== wanted) {
      for (let number = 2; taken.has(text); number++) text = validName(dialect, wanted, `_${number}`);
      taken.add(text);
      scope.warn(`${dialect.title} cannot name a column \`${label}\`, so the statement calls it \`${text}\``);
    }
    return identifier(dialect, { text, exact: true });
  });
}

/** The program's result. `definitions` are those that it needs and that no table holds. */
export function resultQuery(scope: QueryScope, program: Program, definitions: readonly Definition[]): SqlQuery {
  const names = resultNames(scope, program.columns);
  const output: QueryOutput = { columns: program.columns, role: "result", names };
  const body = finalBody(program, definitions.at(-1));
  if (
    !body ||
    (body.kind === "union" && body.distinct && !program.columns.every(({ type }) => needsNoConversion(scope, type)))
  ) {
    const { result, order } = program;
    return underWithClause(scope, definitions, [result], () => writeSelect(scope, result, output, order));
  }
  const roots = selectsOf(at(definitions, definitions.length - 1));
  return underWithClause(scope, definitions.slice(0, -1), roots, () => writeBody(scope, body, output));
}

/**
 * Prints a query, followed by `ending`, and lists the settings that writing it has asked for. Only a hint, which has its
 * place inside the SELECT, is part of the text: `withSettings` adds the other kinds.
 */
export function printQuery(scope: QueryScope, query: SqlQuery, ending: string = ""): PlanQuery {
  const { naming, placeholders, settings: syntax, workarounds } = scope.dialect;
  const settings = syntax ? [...scope.settings] : [];
  scope.settings.clear();
  let hint = syntax?.place === "hint" && settings.length > 0 ? syntax.write(settings) : null;
  const hinted = mapResults(query, (select) => {
    const first = { ...select, hint };
    hint = null;
    return first;
  });
  const params: string[] = [];
  const printing: PrintOptions = {
    quote: naming.quotes[0],
    comments: new Set(),
    placeholder: (param) =>
      placeholders.write(
        placeholders.numbered && params.includes(param) ? params.indexOf(param) + 1 : params.push(param),
      ),
    tooLarge: () => {
      const message = `the SQL for this query is over ${sqlSizeLimit.toLocaleString("en")} characters long`;
      throw rejection([{ code: "limit", severity: "error", message, span: scope.options.span }]);
    },
  };
  const mentions: TableMention[] = [];
  const onSource = (table: string, offset: number): void => {
    if (scope.workTables.has(table)) mentions.push({ table, offset });
  };
  const print = (part: Part): string => printSql(part, printing);
  const text = workarounds.reduce(
    (one, { finishStatement }) => finishStatement?.(one, scope, print) ?? one,
    printSql(hinted, { ...printing, onSource }) + ending,
  );
  return { sql: text, params, settings, mentions };
}

/** The text of a statement, with its settings before or after it. */
export function withSettings(syntax: SettingsSyntax | null, text: string, settings: readonly string[]): string {
  if (!syntax || syntax.place === "hint" || settings.length === 0) return text;
  return syntax.place === "before" ? `${syntax.write(settings)}\n${text}` : `${text}\n${syntax.write(settings)}`;
}

/** How many tables an engine sees if it reads each CTE's text again at each use. */
export function expandedSize({ definitions, result }: Program): number {
  const sizes = new Map<Relation, number>();
  const total = (read: readonly Relation[]): number => read.reduce((sum, one) => sum + (sizes.get(one) ?? 1), 0);
  for (const definition of definitions) {
    const size = total(relationsRead(definition));
    for (const relation of relationsOf(definition)) sizes.set(relation, size);
  }
  return total(rangesIn(result).map(({ relation }) => relation));
}
