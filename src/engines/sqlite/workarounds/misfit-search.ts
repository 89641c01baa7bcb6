// The catalog cannot tell whether SQLite's cells fit a declared type, so a check of the schema reads some of them.
import type { TableColumn } from "../../../typecheck/ir.js";
import type { Dialect } from "../../../codegen/dialect.js";
import type { ValueContext } from "../../../codegen/sql/expressions/syntax.js";
import { identifier } from "../../../codegen/sql/names.js";
import { printSql } from "../../../codegen/sql/print.js";
import { sql } from "../../../codegen/sql/tree.js";
import { probe } from "./probes.js";

const sampledRows = 10_000;

function unexpected(message: string = "the statement is too large"): never {
  throw new Error(message);
}

/** A statement that fails for a misfit in the table's first rows, or at either end of an index on the column. */
export function misfitSearch(dialect: Dialect, table: string, { label, exact, type, storage }: TableColumn): string {
  const context: ValueContext = {
    purpose: "run",
    carriesSettings: true,
    column: label,
    storage: storage?.text,
    warn: unexpected,
    refuse: unexpected,
    alias: (hint) => hint,
    require: unexpected,
  };
  const column = identifier(dialect, { text: label, exact });
  const value = dialect.values.stored(sql`cell`, type, context);
  const rows = `(SELECT ${column} AS cell FROM ${table} LIMIT ${sampledRows})`;
  const inIndex = probe({ table, column, values: [], prefix: [] }, type, context);
  const statement = sql`SELECT (SELECT count(${value.sql}) FROM ${rows}), ${inIndex ?? "1"}`;
  return printSql(statement, { placeholder: unexpected, tooLarge: unexpected });
}
