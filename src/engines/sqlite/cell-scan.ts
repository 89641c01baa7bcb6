// Cells that do not fit their declaration, on an engine that lets a cell have any type.
import type { Dialect } from "../../codegen/dialect.js";
import { dialects } from "../dialects.js";
import { identifier, tableName } from "../../codegen/sql/names.js";
import { printSql } from "../../codegen/sql/print.js";
import { sql, type Fragment } from "../../codegen/sql/tree.js";
import type { Probes, ValueContext } from "../../codegen/sql/expressions/syntax.js";
import { quote } from "../../diagnostics/wording.js";
import type { Table } from "../../typecheck/ir.js";
import type { DeclaredColumn } from "../../runtime/compiled.js";
import { collect, DatabaseFailure, plain } from "../../runtime/connection/connection.js";
import type { Session } from "../../runtime/connection/session.js";
import type { Drift } from "../../runtime/schema/drift.js";
import type { EngineName } from "../index.js";

const sampledRows = 10_000;

function unexpected(message: string = "the statement is too large"): never {
  throw new Error(message);
}

/** A statement that fails for a misfit in the table's first rows, or at either end of an index on the column. */
function search(dialect: Dialect, probes: Probes, from: string, { label, exact, type }: DeclaredColumn): Fragment {
  const context: ValueContext = {
    purpose: "run",
    column: label,
    warn: unexpected,
    refuse: unexpected,
    alias: (hint) => hint,
    require: unexpected,
  };
  const column = identifier(dialect, { text: label, exact });
  const value = dialect.values.stored(sql`cell`, type, context);
  const rows = `(SELECT ${column} AS cell FROM ${from} LIMIT ${sampledRows})`;
  const probe = probes.write({ table: from, column, values: [], prefix: [] }, type, context);
  return sql`SELECT (SELECT count(${value.sql}) FROM ${rows}), ${probe ?? "1"}`;
}

/** `known` are the differences in the catalog, whose columns need no second message. */
export async function findMisfits(
  session: Session,
  tables: readonly Table[],
  known: readonly Drift[],
): Promise<Drift[]> {
  const dialect = dialects[session.connection.engine.name as EngineName];
  const { probes } = dialect.values;
  if (!probes) return [];
  const misfits: Drift[] = [];
  const faults = known.filter(({ kind }) => kind === "missing" || kind === "type");
  for (const table of tables) {
    for (const column of table.columns) {
      if (faults.some((fault) => fault.table === table && (fault.column ?? column) === column)) continue;
      const statement = search(dialect, probes, tableName(dialect, table), column);
      try {
        await collect(
          session.rows(plain(printSql(statement, { placeholder: unexpected, tooLarge: unexpected })), false),
        );
      } catch (error) {
        if (!(error instanceof DatabaseFailure) || !["misfit", "other"].includes(error.kind)) throw error;
        // A view may call functions that only the application's connection has.
        if (error.kind === "other") continue;
        const message = `in ${quote(table.name)}, ${error.message}`;
        const hints = ["declare the type that the cells have, or convert them in a view"];
        misfits.push({ kind: "type", table, column, severity: "error", stopsRun: false, message, hints });
      }
    }
  }
  return misfits;
}
