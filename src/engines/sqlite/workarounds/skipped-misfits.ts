// A SQLite cell can have any type, and a cell that does not fit its column's declared type (a misfit) is an error where
// it is read. An index look-up would pass over a misfit without reading it, and silently lose its row. So each column
// that an index may serve gets a probe: a condition that searches the same index for misfits, and fails on one.
import { at } from "../../../diagnostics/unreachable.js";
import { freeAliases } from "../../../normalize/walk.js";
import type { Fragment } from "../../../codegen/sql/tree.js";
import type { QueryScope } from "../../../codegen/sql/writer/scope.js";
import type { SelectWriter } from "../../../codegen/sql/writer/select.js";
import type { Workaround } from "../../../codegen/workaround.js";
import { lookupsIn, type ColumnLookup } from "./index-lookups.js";
import { misfitSearch } from "./misfit-search.js";
import { probe, probingFirst } from "./probes.js";

/** The probes that the statement being written evaluates first, each under a key that its repeats share. */
const statementProbes = new WeakMap<QueryScope, Map<string | Fragment, Fragment>>();

function probeFor(writer: SelectWriter, { relation, column, values, prefix }: ColumnLookup): Fragment | null {
  if (!writer.operand(column).indexKey) return null;
  const { name: table, columns, storage } = writer.scope.source(relation);
  const lookup = {
    table,
    column: at(columns, column.index),
    values: values.map((value) => writer.operand(value)),
    prefix: prefix.map(({ index, value }) => ({
      column: at(columns, index),
      storage: storage?.[index],
      value: writer.operand(value),
    })),
  };
  const context = {
    ...writer.context(),
    column: at(relation.columns, column.index).label,
    storage: storage?.[column.index],
  };
  return probe(lookup, column.type, context);
}

function addToStatement(
  scope: QueryScope,
  { relation, column, values, prefix }: ColumnLookup,
  condition: Fragment,
): void {
  const { name, columns } = scope.source(relation);
  const isOfWholeColumn = values.length + prefix.length === 0;
  const key = isOfWholeColumn ? `${name}.${at(columns, column.index)} ${column.type.base}` : condition;
  const probes = statementProbes.get(scope) ?? new Map<string | Fragment, Fragment>();
  statementProbes.set(scope, probes.set(key, condition));
}

export const skippedMisfits: Workaround = {
  // Each probe goes to the outermost place that knows its values: the statement, the select around a subquery, or the
  // select itself. Further in, it would not run where the index finds no row.
  addConditions({ writer, select, sortKeys, inSubquery }) {
    const [own, outer]: [Fragment[], Fragment[]] = [[], []];
    for (const lookup of lookupsIn(select, sortKeys)) {
      const condition = probeFor(writer, lookup);
      if (!condition) continue;
      const needs = freeAliases([...lookup.values, ...lookup.prefix.map(({ value }) => value)]);
      if (needs.size === 0) addToStatement(writer.scope, lookup, condition);
      else (select.ranges.some(({ alias }) => needs.has(alias)) ? own : outer).push(condition);
    }
    return inSubquery ? { where: own, preconditions: outer } : { where: [...own, ...outer] };
  },

  finishStatement(text, scope, print) {
    const probes = statementProbes.get(scope);
    statementProbes.delete(scope);
    if (!probes) return text;
    return probingFirst(text, [...probes.values()], print);
  },

  misfitSearch,
};
