// What is shared while one query is written as SQL: names, settings and warnings.
import type { Diagnostic } from "../../../diagnostics/diagnostic.js";
import { rejection } from "../../../diagnostics/rejection.js";
import type { Span } from "../../../diagnostics/span.js";
import { known } from "../../../diagnostics/unreachable.js";
import { quote } from "../../../diagnostics/wording.js";
import type { Body, Recursion, Relation } from "../../../normalize/ir.js";
import { createNamer } from "../../../normalize/namer.js";
import type { Table } from "../../../typecheck/ir.js";
import { storageOn } from "../../../language/storage.js";
import type { Value } from "../../../language/types.js";
import type { Dialect } from "../../dialect.js";
import { avoidingDbtNames, tableMark } from "../dbt.js";
import { formTraits, type Form, type FormTraits } from "../forms.js";
import { identifier, innerName, tableName } from "../names.js";
import { ParamWriter } from "../params/param-writer.js";
import { summarize } from "../../plan/summary.js";
import type { ValueContext } from "../expressions/syntax.js";

export interface WriteOptions {
  readonly dialect: Dialect;
  readonly purpose: "emit" | "run";
  readonly form: Form["kind"];
  readonly literals: ReadonlyMap<string, Value>;
  /** The params that are bound once, in a CTE. */
  readonly sharedParams: ReadonlySet<string>;
  readonly loaded: ReadonlyMap<Table, string>;
  readonly smallInts: ReadonlySet<Table>;
  readonly rowLimit: number | undefined;
  /** The whole query, for a diagnostic that has no better place. */
  readonly span: Span;
  /** The user's tables, whose names no CTE may take. */
  readonly tables: readonly Table[];
}

/** How FROM names a relation and its columns. */
export interface NamedSource {
  readonly name: string;
  /** What stands in FROM, if more than the name. */
  readonly from?: string;
  /** Says why it is more. */
  readonly comment?: string;
  readonly columns: readonly string[];
  /** The columns whose SQL type may be narrower than the language's. An Int among them is widened when it is read. */
  readonly narrow?: ReadonlySet<number>;
  /** Whether it is the user's own table, whose columns may have any width and collation. */
  readonly stored: boolean;
  /** The engine's type of each column of such a table, or of a `narrow` copy of one, where the declaration gives it. */
  readonly storage?: readonly (string | undefined)[];
}

export class QueryScope {
  readonly dialect: Dialect;
  readonly options: WriteOptions;
  readonly form: FormTraits;
  readonly params: ParamWriter;
  readonly warnings: Diagnostic[] = [];
  /** The messages of the warnings that a value is not exact. */
  readonly inexact = new Set<string>();
  /** The settings that the statement being written needs. */
  readonly settings = new Set<string>();
  /** Views that are written as subqueries in FROM, and not as CTEs. */
  readonly inlined = new Map<Relation, Body>();
  /** The views that have been written, in either way. */
  readonly views = new Map<Relation, Body>();
  /** The relations of the recursive CTEs that have been written, with their definitions. An engine has no index or size for them. */
  readonly recursive = new Map<Relation, Recursion>();
  /** The relations that hold the keys of slices. A table that is joined with one has an index for it. */
  readonly sliceKeys = new Set<Relation>();
  /** The bodies that give a round's new rows, directly or as the only input of the select that does. */
  readonly newRows = new Set<Body>();
  /** For the views that have been written, the Int columns whose values fit in 32 bits. */
  readonly smallColumns = new Map<Relation, ReadonlySet<number>>();
  /** Called with the columns by which a join looks up rows of a relation, so that a work table can get an index. */
  onLookup: ((relation: Relation, columns: readonly number[]) => void) | undefined;
  /** Whether the SQL being written runs in each round of a `fix` that may never end, so that a run must bound it. */
  guarded: boolean = false;
  /** The names of the plan's work tables, and of the tables that stand in for declared ones. */
  readonly workTables: Set<string>;
  readonly #sources = new Map<Relation, NamedSource>();
  readonly #relationName: (hint: string) => string;

  constructor(options: WriteOptions) {
    this.options = options;
    this.dialect = options.dialect;
    this.form = formTraits[options.form];
    this.params = new ParamWriter(this, options.sharedParams);
    this.workTables = new Set(options.loaded.values());
    const tables = options.tables.flatMap(({ path }) => path.map(({ text }) => text));
    this.#relationName = createNamer([...tables, ...options.loaded.values()]);
  }

  /** Whether a run has to bound this recursion: it may never end, or is computed in each round of one that may not. */
  needsGuards({ origin }: Recursion): boolean {
    const isBounded = this.options.purpose === "run" || this.options.rowLimit !== undefined;
    return this.guarded || (isBounded && summarize(origin).relaxed.length > 0);
  }

  /** Calls `write`, for SQL that runs in each round of the recursion, with `guarded` set accordingly. */
  inRounds<T>(recursion: Recursion, write: () => T): T {
    const outer = this.guarded;
    this.guarded = this.needsGuards(recursion);
    const written = write();
    this.guarded = outer;
    return written;
  }

  quote(name: string): string {
    return identifier(this.dialect, { text: name, exact: false });
  }

  columnNames({ columns }: Relation): string[] {
    const fresh = createNamer();
    return columns.map(({ label }) => this.quote(fresh(innerName(label))));
  }

  /** Gives a relation a fresh name in SQL, which none of the user's tables has. */
  declare(relation: Relation, prefix = ""): NamedSource {
    const name = this.quote(this.#relationName(prefix + avoidingDbtNames(innerName(relation.name))));
    return this.bind(relation, { name, columns: this.columnNames(relation), stored: false });
  }

  bind(relation: Relation, source: NamedSource): NamedSource {
    this.#sources.set(relation, source);
    return source;
  }

  source(relation: Relation): NamedSource {
    const { table } = relation;
    const source = this.#sources.get(relation);
    if (source || !table) return known(source);
    const loaded = this.options.loaded.get(table);
    if (loaded) return { name: loaded, columns: table.columns.map((_, index) => `c${index}`), stored: false };
    const names = [...table.path.map(({ text }) => text), ...table.columns.map(({ label }) => label)];
    // The prefix skips any rule about a name's first character, which applies only to the columns of a result.
    const impossible = names.find((name) => `_${name}`.search(this.dialect.naming.forbidden) >= 0);
    if (impossible) this.refuse(`${this.dialect.title} cannot name a table or column ${quote(impossible)}`, table.span);
    const columns = table.columns.map(({ label, exact }) => identifier(this.dialect, { text: label, exact }));
    const storage = table.columns.map((column) => storageOn(this.dialect.name, table, column));
    const name = this.options.form === "model" ? tableMark(table) : tableName(this.dialect, table);
    return this.bind(relation, { name, columns, stored: true, storage });
  }

  warn(message: string, span: Span = this.options.span): void {
    if (this.warnings.some((warning) => warning.message === message && warning.span === span)) return;
    this.warnings.push({ code: "dialect", severity: "warning", message, span });
  }

  refuse(message: string, span: Span = this.options.span): never {
    throw rejection([{ code: "dialect", severity: "error", message, span }]);
  }

  valueContext(alias: (hint: string) => string, span?: Span): ValueContext {
    return {
      purpose: this.options.purpose,
      carriesSettings: this.form.carriesSettings,
      warn: (message) => {
        this.inexact.add(message);
        this.warn(message, span);
      },
      refuse: (message) => this.refuse(message, span),
      alias,
      require: (setting) => void this.settings.add(setting),
    };
  }
}
