// Converts the plans of format 1, which rqlc 0.1.0 wrote. They hold whole statements where a plan has tables, operations
// and queries. That version wrote each kind of statement in one fixed form, so the parts can be read back from the text.
import {
  queryTexts,
  type Fill,
  type FixSummary,
  type Operation,
  type Plan,
  type PlanQuery,
  type Statement,
  type Step,
  type TableRead,
  type WorkTable,
} from "../../codegen/plan/plan.js";
import { at, known } from "../../diagnostics/unreachable.js";
import type { CompiledPlans, CompiledQuery, DeclaredTable } from "../../runtime/compiled.js";
import { folded, quoted } from "../../runtime/connection/names.js";

type Statements = readonly Statement[];

type Format1Step =
  | Readonly<{ kind: "execute"; statement: Statement }>
  | Readonly<{
      kind: "grow";
      fix: FixSummary;
      seed: Statements;
      relations: readonly Readonly<{ insert: Statement; reads: readonly number[]; refresh: Statements }>[];
    }>
  | (Readonly<Record<"changed" | "advance" | "save" | "differsFromSaved", Statements>> &
      Readonly<{
        kind: "recompute";
        fix: FixSummary;
        prepare: readonly Format1Step[];
        compute: readonly Readonly<{ insert: Statement }>[];
      }>);

interface Format1Plan extends Pick<Plan, "dialect" | "columns" | "fixes" | "methods">, Partial<Pick<Plan, "reads">> {
  readonly steps: readonly Format1Step[];
  readonly tables: readonly Readonly<{ name: string; long: readonly string[] }>[];
  readonly result: Statement;
}

export interface Format1Query extends Omit<CompiledQuery, keyof CompiledPlans | "timed">, CompiledPlans<Format1Plan> {
  readonly timed?: CompiledPlans<Format1Plan>;
}

const forms = {
  settings: /^SET STATEMENT (.*) FOR\n/,
  insert: /^INSERT INTO (\S+)\n(.*)$/s,
  cursorCopy: /^BEGIN NOT ATOMIC FOR rqlc_row IN \((.*)\) DO INSERT INTO (\S+) VALUES [^\n]*$/s,
  analyze: /^ANALYZE (\S+)$/,
  table: /^CREATE TEMPORARY TABLE (\S+) \((.*)\)(?: MAX_ROWS = (\d+) .*)?$/,
  column: /^(\S+) (.*?)( NOT NULL)?$/,
  index: /^CREATE INDEX (?:\S+ )?ON (\S+) (?:USING hash )?\((.*)\)$/,
};

/** No engine that format 1 could iterate on needs a query's mentions. */
function queryOf({ sql, params }: Statement): PlanQuery {
  const [prefix = "", settings] = forms.settings.exec(sql) ?? [];
  return { sql: sql.slice(prefix.length), params, settings: settings?.split(", ") ?? [], mentions: [] };
}

function fillOf(insert: Statement): Fill {
  const query = queryOf(insert);
  const [, table = "", sql = ""] = known(forms.insert.exec(query.sql) ?? undefined);
  return { table, query: { ...query, sql } };
}

/** Statements that make or clear a table give none: tables are declared, and materializing one clears it. */
function operationsOf(statement: Statement): Operation[] {
  const query = queryOf(statement);
  if (forms.insert.test(query.sql)) return [{ kind: "materialize", ...fillOf(statement) }];
  const [, sql = "", copy] = forms.cursorCopy.exec(query.sql) ?? [];
  if (copy) return [{ kind: "snapshot", copies: [{ table: copy, query: { ...query, sql } }] }];
  const [, table] = forms.analyze.exec(query.sql) ?? [];
  return table ? [{ kind: "analyze", table }] : [];
}

function stepsOf(step: Format1Step): Step[] {
  if (step.kind === "execute") return operationsOf(step.statement);
  if (step.kind === "grow") {
    const relations = step.relations.map(({ insert, reads, refresh: [, delta] }, index) => {
      const { table, query: seed } = fillOf(at(step.seed, index));
      return { table, seed, newRows: fillOf(insert).query, reads, delta: delta ? fillOf(delta) : null };
    });
    return [{ kind: "grow", fix: step.fix, relations }];
  }
  // Each relation's part of `advance` starts with the copy of its next state.
  const advances: Operation[][] = [];
  for (const operation of step.advance.flatMap(operationsOf)) {
    if (operation.kind === "materialize") advances.push([]);
    at(advances, advances.length - 1).push(operation);
  }
  const loop: Step = {
    kind: "recompute",
    fix: step.fix,
    prepare: step.prepare.flatMap(stepsOf),
    relations: step.compute.map(({ insert }, index) => ({
      compute: fillOf(insert),
      reads: [...step.compute.keys()],
      changed: queryOf(at(step.changed, index)),
      advance: at(advances, index),
    })),
    save: step.save.flatMap(operationsOf),
    differsFromSaved: step.differsFromSaved.map(queryOf),
  };
  return [loop];
}

/** On SQLite and DuckDB nothing marks the copies of the user's tables, so all fills before the first loop are one snapshot. */
function withLeadingSnapshot(steps: readonly Step[]): Step[] {
  const loop = steps.findIndex((step) => "fix" in step);
  const copies = steps.slice(0, loop < 0 ? steps.length : loop).filter((step) => step.kind === "materialize");
  return copies.length > 0 ? [{ kind: "snapshot", copies }, ...steps.slice(copies.length)] : [...steps];
}

function tablesOf({ steps, tables }: Format1Plan): WorkTable[] {
  const statements = steps.flatMap((step) => (step.kind === "execute" ? [step.statement.sql] : []));
  const about = (name: string, form: RegExp): RegExpExecArray[] =>
    statements.map((sql) => form.exec(sql)).filter((match): match is RegExpExecArray => match?.[1] === name);
  return tables.map(({ name, long }) => {
    const [, , definitions = "", rowLimit] = at(about(name, forms.table), 0);
    const [columnList = "", ...inlineIndexes] = definitions.split(", INDEX ");
    // A comma inside parentheses belongs to a type, as in DECIMAL(38, 18).
    const columns = columnList.split(/, (?![^(]*\))/).map((definition) => {
      const [, column = "", sqlType = "", notNull] = forms.column.exec(definition) ?? [];
      return { name: column, sqlType, nullable: !notNull, long: long.includes(column) };
    });
    const keys = [
      ...inlineIndexes.map((key) => key.slice(1, -1).replace(/\(\d+\)/g, "")),
      ...about(name, forms.index).map(([, , key = ""]) => key),
    ];
    return { name, columns, indexes: keys.map((key) => key.split(", ")), rowLimit: rowLimit ? Number(rowLimit) : null };
  });
}

/**
 * The columns that a plan reads. It names one only as `alias.column`, with or without quotes, so none is missed.
 * Aliases are not traced: a label that is read from one relation counts for every table that has it.
 */
function readsInSql({ steps, result }: Format1Plan, tables: readonly DeclaredTable[]): TableRead[] {
  const sql = folded(queryTexts([steps, result]).join("\n"));
  const plainNames = new Set(sql.match(/(?<=\.)\w+/g));
  const isNamed = (name: string): boolean =>
    plainNames.has(name) || sql.includes(`.${quoted(name)}`) || sql.includes(`.${quoted(name, "`")}`);
  return tables.map(({ name, columns }) => ({
    table: name,
    labels: columns.map(({ label }) => label).filter((label) => isNamed(folded(label))),
  }));
}

function planOf(plan: Format1Plan, declared: readonly DeclaredTable[]): Plan {
  const { dialect, columns, fixes, methods, reads = readsInSql(plan, declared) } = plan;
  const converted = plan.steps.flatMap(stepsOf);
  const steps = dialect === "sqlite" || dialect === "duckdb" ? withLeadingSnapshot(converted) : converted;
  return { dialect, tables: tablesOf(plan), steps, result: queryOf(plan.result), columns, reads, fixes, methods };
}

export function fromFormat1({ timed, ...query }: Format1Query): CompiledQuery {
  const convert = <Text extends string>(plan: Format1Plan | Text): Plan | Text =>
    typeof plan === "string" ? plan : planOf(plan, query.tables);
  const plansOf = ({ single, iterate, auto }: CompiledPlans<Format1Plan>): CompiledPlans => ({
    single: convert(single),
    iterate: convert(iterate),
    auto: convert(auto),
  });
  return { ...query, ...plansOf(query), ...(timed && { timed: plansOf(timed) }) };
}
