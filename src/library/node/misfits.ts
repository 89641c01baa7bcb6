// Cells that do not fit their declaration, on an engine that lets a cell have any type.
import { dialects } from "../../engines/dialects.js";
import { tableName } from "../../codegen/sql/names.js";
import { quote } from "../../diagnostics/wording.js";
import type { Table } from "../../typecheck/ir.js";
import { DatabaseFailure, plain } from "../../runtime/connection/connection.js";
import type { Session } from "../../runtime/connection/session.js";
import type { Drift } from "../../runtime/schema/drift.js";
import type { EngineName } from "../../engines/index.js";
import type { Task } from "../../runtime/task.js";

/** `known` are the differences in the catalog, whose columns need no second message. */
export function* findMisfits(session: Session, tables: readonly Table[], known: readonly Drift[]): Task<Drift[]> {
  const dialect = dialects[session.connection.engine.name as EngineName];
  const [search] = dialect.workarounds.flatMap(({ misfitSearch }) => misfitSearch ?? []);
  if (!search) return [];
  const misfits: Drift[] = [];
  const faults = known.filter(({ kind }) => kind === "missing" || kind === "type");
  for (const table of tables) {
    for (const column of table.columns) {
      if (faults.some((fault) => fault.table === table && (fault.column ?? column) === column)) continue;
      const { storage, ...plainly } = column;
      const statement = search(
        dialect,
        tableName(dialect, table),
        storage && table.engine?.text === dialect.name ? column : plainly,
      );
      try {
        yield* session.read(plain(statement));
      } catch (error) {
        if (!(error instanceof DatabaseFailure) || !["misfit", "range", "other"].includes(error.kind)) throw error;
        // A view may call functions that only the application's connection has.
        if (error.kind !== "misfit" && !error.message.startsWith("the column ")) continue;
        const message = `in ${quote(table.name)}, ${error.message}`;
        const hints = ["declare the type that the cells have, or convert them in a view"];
        misfits.push({ kind: "type", table, column, severity: "error", stopsRun: false, message, hints });
      }
    }
  }
  return misfits;
}
