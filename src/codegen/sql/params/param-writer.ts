// An emitted statement binds each param once, and checks it once. One that it would repeat goes into a CTE of one row:
//
//   … WHERE a = ? OR b = ?   becomes   WITH params(n) AS (SELECT ?) … WHERE a = (SELECT n FROM params) OR b = …
//
// A planner that takes that subquery for an unknown value gets the CTE joined instead, and reads `params.n` as a constant.
import { known } from "../../../diagnostics/unreachable.js";
import type { Scalar, Select } from "../../../normalize/ir.js";
import { createNamer } from "../../../normalize/namer.js";
import type { Operand, ValueContext } from "../expressions/syntax.js";
import { innerName } from "../names.js";
import { partsOf } from "../prune.js";
import { explained, joined, sql, sqlSelect, type Fragment, type FromItem, type Part, type SqlQuery } from "../tree.js";
import type { QueryScope } from "../writer/scope.js";

type ParamScalar = Extract<Scalar, { kind: "param" }>;

/** Joins the CTE to the select whose condition is being written, and gives its alias there. */
export type JoinParams = () => string;

export interface ParamsJoin {
  /** Null where a subquery reads the CTE. */
  readonly join: JoinParams | null;
  /** The select's FROM, with the CTE first if a condition has asked for it. */
  readonly before: (from: readonly FromItem[]) => readonly FromItem[];
}

interface ParamColumn {
  readonly param: string;
  readonly name: string;
  /** The param's value, given what stands for its placeholder. */
  readonly write: (placeholder: Fragment) => Fragment;
}

function placeholderOf(param: string): Fragment {
  return sql`${{ kind: "placeholder", param }}`;
}

function placeholdersIn(part: Part): number {
  if (typeof part === "string") return 0;
  return part.kind === "placeholder" ? 1 : partsOf(part).reduce((sum, inner) => sum + placeholdersIn(inner), 0);
}

export class ParamWriter {
  readonly #scope: QueryScope;
  readonly #shared: ReadonlySet<string>;
  /** A param has more than one where its uses hold it in different types. */
  readonly #columns = new Map<string, ParamColumn>();
  readonly #columnName = createNamer();
  /** A name for each time that a param was written with a check, which mentions its placeholder again. */
  readonly #checked: string[] = [];
  #table: string | undefined;

  /** `shared` are the params that go into the CTE. */
  constructor(scope: QueryScope, shared: ReadonlySet<string>) {
    this.#scope = scope;
    this.#shared = shared;
  }

  get table(): string {
    return (this.#table ??= this.#scope.declare({ name: "params", columns: [] }).name);
  }

  operand({ param, type }: ParamScalar, context: ValueContext, join: JoinParams | null): Operand {
    const { values } = this.#scope.dialect;
    const value = this.#scope.options.literals.get(param.name);
    if (value !== undefined) return values.literal(value, type, context);
    const plain = values.placeholder(placeholderOf(param.name), type, context);
    if (placeholdersIn(plain.sql) > 1) this.#checked.push(param.name);
    if (!this.#shared.has(param.name)) return plain;
    const key = JSON.stringify([param.name, { ...type, nullable: true }]);
    const column = this.#columns.get(key) ?? {
      param: param.name,
      name: this.#scope.quote(this.#columnName(innerName(param.name))),
      write: (placeholder: Fragment) => values.output(values.placeholder(placeholder, type, context), "inner", context),
    };
    this.#columns.set(key, column);
    const read = join ? sql`${join()}.${column.name}` : sql`(SELECT ${column.name} FROM ${this.table})`;
    return { ...values.computed(read, type), invariant: true };
  }

  joinFor({ ranges }: Select, aliasFor: (hint: string) => string): ParamsJoin {
    const { placeholders, limits, naming } = this.#scope.dialect;
    const joins =
      placeholders.shared?.readBy === "join" && ranges.length > 0 && ranges.length + 1 < limits.joinedTables;
    let alias: string | undefined;
    return {
      join: joins ? () => (alias ??= aliasFor("params")) : null,
      before: (from) => {
        const [first, ...others] = from;
        if (alias === undefined || !first) return from;
        const { table } = this;
        const source = alias === table ? sql`${table}` : sql`${table}${naming.tableAlias}${alias}`;
        return [{ join: "", source, reads: table, on: [] }, { ...first, join: "CROSS JOIN" }, ...others];
      },
    };
  }

  /** The params to share when this query is written again. `printed` are those that its placeholders take. */
  repeated(printed: readonly string[], query: SqlQuery): Set<string> {
    const { placeholders, limits } = this.#scope.dialect;
    const hasRoom = query.kind !== "with" || query.tables.length < limits.commonTables;
    if (!placeholders.shared || !hasRoom) return new Set();
    const uses = placeholders.numbered ? this.#checked : printed;
    return new Set(uses.filter((name, index) => uses.indexOf(name) < index));
  }

  /** The query with the CTE as its first, if it reads that. */
  declaredIn(query: SqlQuery): SqlQuery {
    const columns = [...this.#columns.values()];
    if (columns.length === 0) return query;
    const { placeholders } = this.#scope.dialect;
    const head = `${this.table}(${columns.map(({ name }) => name).join(", ")}) AS${placeholders.shared?.hint ?? ""}`;
    const table = { name: this.table, head, query: this.#row(columns) };
    if (query.kind === "with") return { ...query, tables: [table, ...query.tables] };
    return { kind: "with", keyword: "WITH", tables: [table], body: query };
  }

  /** A placeholder without a number cannot be mentioned twice, so a check reads it from a subquery. */
  #row(columns: readonly ParamColumn[]): SqlQuery {
    const { numbered } = this.#scope.dialect.placeholders;
    const bound = new Map(columns.map(({ param, name }) => [param, name]));
    const isPlain = numbered || (bound.size === columns.length && !this.#checked.some((param) => bound.has(param)));
    if (isPlain) return sqlSelect({ columns: columns.map(({ param, write }) => write(placeholderOf(param))) });
    const values = columns.map(({ param, write }) => write(sql`bound.${known(bound.get(param))}`));
    const named = [...bound].map(([param, name]) => sql`${placeholderOf(param)} AS ${name}`);
    const source = explained(
      sql`(SELECT ${joined(named, ", ")}) AS bound`,
      "the values as they are bound, before their checks",
    );
    return sqlSelect({ columns: values, from: [{ join: "", source, reads: null, on: [] }] });
  }
}
