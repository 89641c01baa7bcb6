// DuckDB reads a joined table through its index only if the scan has no filter of its own, and the other side is the
// one that it hashes. It takes any recursive CTE to be larger than a table. So where a search from given values is
// joined with a table, the table's filters wait for the join:
//   found JOIN t ON t.id = found.id WHERE t.open   becomes   … WHERE CASE WHEN t.id = found.id THEN t.open END
// and a finished search is read through one list of its rows, which DuckDB estimates as one row.
import { boolType } from "../../../language/types.js";
import { canFail } from "../../../normalize/hazards.js";
import type { Range, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { alike, allOf, equalitySides, literal, operation, scan } from "../../../normalize/scalars.js";
import { isLinear } from "../../../normalize/shape.js";
import { freeAliases, relationsOf, selectsOfBody, subqueriesIn } from "../../../normalize/walk.js";
import { explained, sql } from "../../../codegen/sql/tree.js";
import { writeJoin } from "../../../codegen/sql/writer/body.js";
import type { Derived } from "../../../codegen/sql/writer/derived.js";
import type { QueryScope } from "../../../codegen/sql/writer/scope.js";
import type { Workaround } from "../../../codegen/workaround.js";

/** Values, or the rows of a table with one given value in a column that the search takes along, or in an id-like one. */
function isGiven({ ranges, where, outputs }: Select): boolean {
  const picked = where.flatMap(equalitySides).flatMap(([column, { kind }]) => {
    const isTaken = column.type.base !== "Bool" && outputs.some((output) => alike(output, column));
    const isId = kind === "param" && (column.type.base === "Int" || column.type.base === "Uuid");
    const isFew = isId || (isTaken && (kind === "literal" || kind === "param"));
    return isFew && column.kind === "column" ? [column.alias] : [];
  });
  return ranges.every(({ alias, source }) => source?.kind === "elements" || picked.includes(alias));
}

function isSearch(recursion: Recursion | undefined): boolean {
  return recursion !== undefined && isLinear(recursion) && recursion.equations.every(({ base }) => base.every(isGiven));
}

/** The recursions whose rows these are, through views that join nothing to them. Undefined stands for other rows. */
function recursionsUnder(relation: Relation, scope: QueryScope): (Recursion | undefined)[] {
  const body = scope.views.get(relation);
  if (!body) return [scope.recursive.get(relation)];
  const sources = selectsOfBody(body).map(({ ranges }) => (ranges.length === 1 ? ranges[0]?.relation : undefined));
  return sources.flatMap((source) => {
    if (!source) return [undefined];
    // Following several views from each view could take exponential time.
    return sources.length === 1 ? recursionsUnder(source, scope) : [scope.recursive.get(source)];
  });
}

/** One list holds all the rows in memory. So paths go into it only from a search for the best of them. */
function fitsInList(relation: Relation, scope: QueryScope): boolean {
  const recursions = recursionsUnder(relation, scope);
  const hasPaths = relation.columns.some(({ type }) => type.base === "List");
  const keepsBest = recursions.some((one) => one?.equations.every(({ best }) => best));
  return recursions.length > 0 && recursions.every(isSearch) && (keepsBest || !hasPaths);
}

interface Lookup {
  readonly keys: Range;
  readonly table: Range;
  readonly link: Scalar;
}

/** A select that joins one of these relations with one table by an equality. A loaded table has no index. */
function lookupIn(
  { ranges, where }: Select,
  isKeys: (relation: Relation) => boolean,
  scope: QueryScope,
): Lookup | undefined {
  const keys = ranges.find(({ relation }) => isKeys(relation));
  const table = ranges.find(({ relation }) => relation.table && !scope.options.loaded.has(relation.table));
  if (!keys || !table || ranges.length > 2 || ranges.some(({ on }) => on)) return undefined;
  const isOf = (one: Scalar, { alias }: Range): boolean => one.kind === "column" && one.alias === alias;
  const link = where.find((one) => equalitySides(one).some(([a, b]) => isOf(a, keys) && isOf(b, table)));
  return link && { keys, table, link };
}

function withLateFilters(select: Select, { table, link }: Lookup): Select {
  const filters = select.where.filter((one) => {
    const aliases = freeAliases([one]);
    return aliases.size === 1 && aliases.has(table.alias) && !canFail(one) && subqueriesIn([one]).length === 0;
  });
  if (filters.length === 0) return select;
  const passes = allOf(filters);
  const comment = "filters after the join, since DuckDB uses no index on a filtered table";
  const late = { ...operation("if", [link, passes, literal(false, boolType)], passes.type), comment };
  return { ...select, where: [...select.where.filter((one) => !filters.includes(one)), late] };
}

function throughList(relation: Relation, scope: QueryScope): Derived {
  const select = scan(relation);
  return {
    name: relation.name,
    columns: relation.columns,
    body: { kind: "union", arms: [select], distinct: false },
    write(output) {
      const fields = (output.names ?? []).map((name) => `${name} := r.${name}`).join(", ");
      return explained(
        sql`(SELECT unnest(list(struct_pack(${fields})), max_depth := 2) FROM ${writeJoin(scope, select, output)} AS r)`,
        "the same rows, which DuckDB then takes to be few, and looks up in an index",
      );
    },
  };
}

function fromFinishedSearch(select: Select, scope: QueryScope): Select {
  const lookup = lookupIn(select, (relation) => fitsInList(relation, scope), scope);
  if (!lookup) return select;
  const keys = { ...lookup.keys, relation: throughList(lookup.keys.relation, scope) };
  return { ...withLateFilters(select, lookup), ranges: [keys, lookup.table] };
}

export const missedIndex: Workaround = {
  rewriteIntermediate: fromFinishedSearch,
  rewriteResult: fromFinishedSearch,
  rewriteRecursion(recursion, scope) {
    const own = isSearch(recursion) ? relationsOf(recursion) : [];
    const equations = recursion.equations.map((equation) => ({
      ...equation,
      base: equation.base.map((arm) => fromFinishedSearch(arm, scope)),
      step: equation.step.map((arm) => {
        const lookup = lookupIn(arm, (relation) => own.includes(relation), scope);
        return lookup ? withLateFilters(arm, lookup) : arm;
      }),
    }));
    return { ...recursion, equations };
  },
};
