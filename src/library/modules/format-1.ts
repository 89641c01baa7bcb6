// The plans that rqlc 0.1.0 wrote into modules do not list the columns that they read, so those are found in their SQL.
import { statementsIn, type Plan, type TableRead } from "../../codegen/plan/plan.js";
import type { CompiledQuery, DeclaredTable } from "../../runtime/compiled.js";
import { folded, quoted } from "../../runtime/connection/names.js";

type Format1Plan = Omit<Plan, "reads"> & Partial<Pick<Plan, "reads">>;

export interface Format1Query extends Omit<CompiledQuery, "single" | "iterate" | "auto"> {
  readonly single: Format1Plan | string;
  readonly iterate: Format1Plan | string;
  readonly auto: Format1Plan | "single" | "iterate";
}

/**
 * That version names a table's column only as `alias.column`, with or without quotes, so no column is missed.
 * Aliases are not traced: a label that is read from one relation counts for every table that has it.
 */
function readsInSql({ steps, result }: Format1Plan, tables: readonly DeclaredTable[]): TableRead[] {
  const sql = folded(statementsIn([steps, result]).join("\n"));
  const plainNames = new Set(sql.match(/(?<=\.)\w+/g));
  const isNamed = (name: string): boolean =>
    plainNames.has(name) || sql.includes(`.${quoted(name)}`) || sql.includes(`.${quoted(name, "`")}`);
  return tables.map(({ name, columns }) => ({
    table: name,
    labels: columns.map(({ label }) => label).filter((label) => isNamed(folded(label))),
  }));
}

export function fromFormat1(query: Format1Query): CompiledQuery {
  const convert = <Text extends string>(plan: Format1Plan | Text): Plan | Text =>
    typeof plan === "string" ? plan : { ...plan, reads: plan.reads ?? readsInSql(plan, query.tables) };
  return { ...query, single: convert(query.single), iterate: convert(query.iterate), auto: convert(query.auto) };
}
