import { emitDatalog } from "../codegen/datalog/index.js";
import { emitQuery } from "../codegen/emit.js";
import type { Form } from "../codegen/sql/forms.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { RqlError } from "../diagnostics/error.js";
import { listed } from "../diagnostics/wording.js";
import { dialects } from "../engines/dialects.js";
import { withoutTree } from "../typecheck/builtins/tree.js";
import type { NamedQuery } from "../typecheck/ir.js";
import { usesOf } from "../typecheck/uses.js";
import type { Value } from "../language/types.js";
import type { DialectName, FormOptions } from "./types.js";

export interface EmitRequest extends FormOptions {
  readonly dialect: DialectName;
  readonly optimize: boolean;
  readonly params: ReadonlyMap<string, Value>;
}

export interface Emitted {
  readonly text: string;
  /** The params that are left as placeholders. */
  readonly params: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** For whoever emits a `tree`. */
export const flatTreeNote = "this gives the rows of the `tree` flat; only `run` and generated modules nest them";

function formOf({ dialect, view, subquery, dbt, assumeSettings }: EmitRequest): Form {
  const asked = new Map<string, Form>();
  if (view !== undefined) asked.set("--view", { kind: "view", name: view });
  if (subquery) asked.set("--subquery", { kind: "subquery" });
  if (dbt) asked.set("--dbt", { kind: "model" });
  const flags = [...asked.keys()];
  if (view === "") throw new RqlError("usage", "a view needs a name");
  if (flags.length > 1) throw new RqlError("usage", `${listed(flags, "and")} do not combine; choose one`);
  if (dialect === "datalog" && (flags.length > 0 || assumeSettings)) {
    const unwanted = listed([...flags, ...(assumeSettings ? ["--assume-settings"] : [])], "and");
    throw new RqlError("usage", `Datalog has no views, subqueries, dbt models or settings; leave out ${unwanted}`);
  }
  if (assumeSettings && flags.length === 0) {
    throw new RqlError("usage", "--assume-settings needs --subquery, --dbt or --view; a statement carries its own");
  }
  return [...asked.values()][0] ?? { kind: "statement" };
}

export function emit(whole: NamedQuery, request: EmitRequest): Emitted {
  const { dialect, optimize, params, assumeSettings = false } = request;
  const form = formOf(request);
  const query = withoutTree(whole);
  const literals = new Map(params);
  for (const param of usesOf(query).params) {
    if (param.default !== undefined && !literals.has(param.name)) literals.set(param.name, param.default);
  }
  if (dialect === "datalog") return { ...emitDatalog(query, { optimize, literals }), params: [] };
  const emitted = emitQuery(query, { dialect: dialects[dialect], optimize, literals, form, assumeSettings });
  return { text: emitted.sql, params: emitted.params, warnings: emitted.warnings };
}

/** All that `emit` would say of these queries. */
export function emitDiagnostics(queries: readonly NamedQuery[], request: EmitRequest): Diagnostic[] {
  return queries.flatMap((query) => {
    try {
      return emit(query, request).warnings;
    } catch (error) {
      if (error instanceof RqlError && error.located().length > 0) return error.located();
      throw error;
    }
  });
}
