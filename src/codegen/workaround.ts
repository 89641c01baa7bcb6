// The points at which an engine can change what the generator writes. An engine's faults are known only to its own
// workarounds, so a new fault adds a file to that engine and asks nothing of the others.
import type { Column } from "../language/types.js";
import type { Alias, Body, Definition, Range, Recursion, Relation, Scalar, Select, SortKey } from "../normalize/ir.js";
import type { TableColumn } from "../typecheck/ir.js";
import type { Dialect } from "./dialect.js";
import type { FormTraits } from "./sql/forms.js";
import type { CommonTable, Fragment, SqlQuery, SqlSelect } from "./sql/tree.js";
import type { JoinStyle } from "./sql/writer/output.js";
import type { QueryScope, NamedSource } from "./sql/writer/scope.js";
import type { SelectWriter } from "./sql/writer/select.js";

/** An EXISTS or a scalar subquery. */
export type SubqueryScalar = Extract<Scalar, { select: Select }>;

export type JoinClauses = Pick<SqlSelect, "from" | "where">;

export interface SubqueryClauses extends JoinClauses {
  /** Conditions that the enclosing select evaluates first, as in `CASE WHEN preconditions THEN (subquery) END`. */
  readonly preconditions: readonly Fragment[];
}

/** A select whose FROM and WHERE are being written. The writer can spell any column of its ranges. */
export interface JoinSite {
  readonly writer: SelectWriter;
  readonly select: Select;
  /** The select's ranges in the order of the items in FROM. */
  readonly ranges: readonly Range[];
  readonly style: JoinStyle;
  /** What the select sorts by, or takes a `min` or `max` of. */
  readonly sortKeys: readonly Scalar[];
  /** Whether the select is that of an EXISTS or a scalar subquery. */
  readonly inSubquery: boolean;
}

export interface AddedConditions {
  /** Appended to WHERE. */
  readonly where: readonly Fragment[];
  /** Only for a select in a subquery: see `SubqueryClauses`. */
  readonly preconditions?: readonly Fragment[];
}

/** A recursion that has been written as a recursive CTE. */
export interface RecursionSite {
  readonly scope: QueryScope;
  readonly recursion: Recursion;
  /** The relation that the CTE holds: the recursion's only one, or one that packs them all. */
  readonly state: Relation;
}

/** A whole query that is to be a subquery, a view or a dbt model. */
export interface EmbeddedSite {
  readonly scope: QueryScope;
  /** The settings that the query needs, and has to leave to the session. */
  readonly assumed: readonly string[];
  /** Its columns, as SQL spells them. */
  readonly names: readonly string[];
}

export interface Surroundings {
  readonly earlier: readonly Definition[];
  /** The views that follow, and last the result as a view. Later recursions have their own turn. */
  readonly later: readonly Definition[];
  /** The views that are written where they are read. */
  readonly inlined: ReadonlySet<Relation>;
}

/**
 * Every hook is optional, and none may change a query's rows. Where several of a dialect's workarounds have the same
 * hook, they apply in the order of its list, each to the result of the one before.
 */
export interface Workaround {
  /** Whether the engine can take a recursion as a CTE, in one statement with these other definitions. */
  readonly allowsRecursion?: (recursion: Recursion, others: Surroundings) => boolean;

  // These rewrite the IR just before it is written.
  readonly rewriteRecursion?: (recursion: Recursion, scope: QueryScope) => Recursion;
  /** For a select whose rows go on to a sort, a grouping, a table or a CTE that is not recursive. */
  readonly rewriteIntermediate?: (select: Select, scope: QueryScope) => Select;
  /** For a select whose rows are those of the statement. */
  readonly rewriteResult?: (select: Select, scope: QueryScope) => Select;
  /** For a view that is written as a CTE, and that a step reads in each round. */
  readonly rewriteRepeated?: (body: Body) => Body;
  /** For the input of a grouping, after `rewriteIntermediate`. Its first `keys` outputs are the keys. */
  readonly rewriteGrouped?: (select: Select, keys: number) => Select;
  /** For the input of a numbering, after `rewriteIntermediate`. `keys` are the outputs that it partitions and sorts by. */
  readonly rewriteRanked?: (select: Select, keys: readonly number[], columns: readonly Column[]) => Select;
  /** For a whole condition or output, and not again for its operands. */
  readonly rewriteScalar?: (scalar: Scalar) => Scalar;

  // These change the SQL as it is written.
  /** Other names for some of a select's aliases. The writer makes them unique. */
  readonly renameAliases?: (select: Select) => ReadonlyMap<Alias, string>;
  /** For each range that reads a table or a CTE by its name. */
  readonly rewriteSource?: (source: NamedSource, relation: Relation, scope: QueryScope) => NamedSource;
  readonly addConditions?: (site: JoinSite) => AddedConditions;
  readonly rewriteJoin?: (clauses: JoinClauses, site: JoinSite) => JoinClauses;
  /** For the terms of a `row_number`'s ORDER BY, which spell the `order` of the select's rows. */
  readonly rewriteNumberingOrder?: (terms: Fragment[], select: Select, order: readonly SortKey[]) => Fragment[];
  /** May change the subquery before it calls `write`, and the clauses afterwards. */
  readonly writeSubquery?: (
    subquery: SubqueryScalar,
    write: (subquery: SubqueryScalar) => SubqueryClauses,
    writer: SelectWriter,
  ) => SubqueryClauses;
  /** For each text that a round holds while it groups its new rows, or removes their duplicates. */
  readonly rewriteGroupedText?: (text: Fragment) => Fragment;
  /** For each view that has been written as a CTE. */
  readonly onView?: (relation: Relation, body: Body) => void;
  readonly finishRecursion?: (table: CommonTable, site: RecursionSite) => CommonTable;
  /** Must see to it that a session without the assumed settings gets the right rows or an error. */
  readonly finishEmbedded?: (query: SqlQuery, site: EmbeddedSite) => SqlQuery;
  /** May only add to the end of the text, into which a plan has offsets. `print` goes on numbering the placeholders. */
  readonly finishStatement?: (text: string, scope: QueryScope, print: (fragment: Fragment) => string) => string;
  /** For the whole text of a subquery, a view or a dbt model, after `finishStatement`. */
  readonly respellEmbedded?: (text: string, form: FormTraits) => string;

  /** For a check of the schema: a statement that fails if it finds a cell that does not fit the column's type. */
  readonly misfitSearch?: (dialect: Dialect, table: string, column: TableColumn) => string;
}
