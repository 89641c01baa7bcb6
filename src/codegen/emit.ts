// From a checked query to SQL that needs nothing of rqlc: a statement, a subquery, a view or a dbt model.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { RqlError } from "../diagnostics/error.js";
import { rejection } from "../diagnostics/rejection.js";
import { unreachable } from "../diagnostics/unreachable.js";
import { quote } from "../diagnostics/wording.js";
import type { Column } from "../language/types.js";
import type { Program } from "../normalize/ir.js";
import type { NamedQuery } from "../typecheck/ir.js";
import { largestStatement, scopeFor, withinStack } from "./compile.js";
import { embeddedVariant, type Dialect } from "./dialect.js";
import type { EmitOptions } from "./options.js";
import { choose } from "./plan/choose.js";
import { asTemplate, modelName } from "./sql/dbt.js";
import { formTraits, type Form } from "./sql/forms.js";
import { identifier } from "./sql/names.js";
import { withEarlyFilters } from "./sql/params/early-filters.js";
import { expandedSize, printQuery, resultNames, resultQuery, withSettings } from "./sql/statement.js";
import type { SqlQuery } from "./sql/tree.js";
import { withTimeForms } from "./sql/time-forms.js";
import type { QueryScope } from "./sql/writer/scope.js";

export interface EmittedSql {
  readonly sql: string;
  /** The param for each placeholder, in order. None comes twice. */
  readonly params: string[];
  readonly columns: Column[];
  readonly warnings: Diagnostic[];
  /** The warnings that say where a value may differ from the one that a run gives. */
  readonly inexact: readonly string[];
}

function viewHead(dialect: Dialect, name: string): string {
  const parts = name
    .split(".")
    .map((text) => identifier(dialect, { text, exact: !/^[\p{L}_][\p{L}\d_]*$/u.test(text) }));
  return `CREATE VIEW ${parts.join(".")} AS\n`;
}

function inForm(dialect: Dialect, form: Form, text: string): string {
  switch (form.kind) {
    case "statement":
      return `${text};`;
    case "view":
      return `${viewHead(dialect, form.name)}${text};`;
    case "subquery":
      return text;
    case "model":
      return asTemplate(text);
    default:
      return unreachable(form);
  }
}

function refuseSharedModels(scope: QueryScope): void {
  const paths = new Map<string, string>();
  for (const table of scope.options.tables) {
    const [name, path] = [modelName(table), table.path.map(({ text }) => text).join(".")];
    const other = paths.get(name) ?? path;
    if (other !== path)
      scope.refuse(`dbt would take both ${quote(other)} and ${quote(path)} for the model ${quote(name)}`, table.span);
    paths.set(name, path);
  }
}

/** Refuses what the engine does not allow in this form. */
function checkShape(scope: QueryScope, program: Program, query: SqlQuery): void {
  const { title, supports } = scope.dialect;
  const { form } = scope;
  const place = `${form.title} on ${title}`;
  if (form.isNested && query.kind === "with" && !supports.withInSubquery) {
    scope.refuse(`${place} cannot have a WITH clause, which this query needs: make a view of it with --view`);
  }
  if (program.order.length > 0 && !supports.orderedViews) {
    scope.refuse(`${place} cannot keep an order: drop the last \`sort\`, and sort where its rows are read`);
  }
}

function refuseSettings(scope: QueryScope, settings: readonly string[]): never {
  const message = `${scope.form.title} on ${scope.dialect.title} cannot carry the setting ${settings.join(", ")}, without which it could lose rows or fail`;
  const hints = ["--assume-settings leaves that to the session that runs it, and says in a comment what to set"];
  throw rejection([{ code: "dialect", severity: "error", message, span: scope.options.span, hints }]);
}

function refuseParam(scope: QueryScope, param: string): never {
  const message = `${scope.form.title} cannot take the param ${quote(param)}: give it a value with --param`;
  // Callers of `--view` rely on its exit code.
  if (scope.options.form === "view") scope.refuse(message);
  throw new RqlError("usage", message);
}

function standalone(scope: QueryScope, query: SqlQuery): Pick<EmittedSql, "sql" | "params"> {
  const { sql, params, settings } = printQuery(scope, query);
  return { sql: withSettings(scope.dialect.settings, sql, settings), params: [...params] };
}

/** For a form that carries no settings. Those that the query needs are left to the session, and named in a comment. */
function embedded(
  scope: QueryScope,
  program: Program,
  query: SqlQuery,
  assumeSettings: boolean,
): Pick<EmittedSql, "sql" | "params"> {
  const { settings: syntax, workarounds } = scope.dialect;
  const assumed = syntax ? [...scope.settings] : [];
  scope.settings.clear();
  checkShape(scope, program, query);
  const site = { scope, assumed, names: resultNames(scope, program.columns) };
  const { sql: printed, params } = printQuery(
    scope,
    workarounds.reduce((one, { finishEmbedded }) => finishEmbedded?.(one, site) ?? one, query),
  );
  const sql = workarounds.reduce((one, { respellEmbedded }) => respellEmbedded?.(one, scope.form) ?? one, printed);
  const [unbound] = scope.form.isStored ? params : [];
  if (unbound !== undefined) refuseParam(scope, unbound);
  if (!syntax || assumed.length === 0) return { sql, params: [...params] };
  if (!assumeSettings) refuseSettings(scope, assumed);
  // A block comment, since a builder may put the text on one line.
  return { sql: `/* ${syntax.instructions(assumed).join("\n   ")}\n*/\n${sql}`, params: [...params] };
}

/** `chosen` is what the dialect has chosen to serve the query. */
function written(
  query: NamedQuery,
  chosen: Program,
  options: EmitOptions,
  sharedParams: ReadonlySet<string>,
): EmittedSql {
  const { dialect, literals, rowLimit, form = { kind: "statement" }, assumeSettings = false } = options;
  const scope = scopeFor(query, dialect, { purpose: "emit", literals, rowLimit, sharedParams, form: form.kind });
  if (form.kind === "model") refuseSharedModels(scope);
  const program = withTimeForms(scope, sharedParams.size > 0 ? withEarlyFilters(chosen, sharedParams) : chosen);
  const result = scope.params.declaredIn(resultQuery(scope, program, program.definitions));
  if (dialect.limits.expandsCommonTables && expandedSize(program) > largestStatement.expandedTables) {
    scope.warn(
      `${dialect.title} reads a subquery again at each use, and may find this statement too large; \`rqlc run\` computes each once`,
    );
  }
  const { sql, params } = scope.form.carriesSettings
    ? standalone(scope, result)
    : embedded(scope, program, result, assumeSettings);
  // Only the text shows what is repeated, since templates and workarounds copy their operands.
  // Sharing one param can repeat another, as when a test of both goes into each arm of a union.
  const shared = new Set([...sharedParams, ...scope.params.repeated(params, result)]);
  if (shared.size > sharedParams.size) return written(query, chosen, options, shared);
  return {
    sql: inForm(dialect, form, sql),
    params,
    columns: chosen.columns.map(({ label, type }) => ({ label, type })),
    warnings: scope.warnings,
    inexact: [...scope.inexact],
  };
}

export function emitQuery(query: NamedQuery, options: EmitOptions): EmittedSql {
  const { carriesSettings } = formTraits[options.form?.kind ?? "statement"];
  const dialect = carriesSettings ? options.dialect : embeddedVariant(options.dialect);
  return withinStack(query, () => {
    const { program } = choose(query, dialect, "single", options.optimize, false, options.literals);
    return written(query, program, { ...options, dialect }, new Set());
  });
}
