// Asks the database's catalog, within the statement, whether a table has an index. A statement or a generated module is
// written without a database, and must still not look each key up where that means a scan.
import { at } from "../../../diagnostics/unreachable.js";
import type { RangeSource } from "../../../normalize/ir.js";
import { literal } from "../../../normalize/scalars.js";
import { storageOn } from "../../../language/storage.js";
import { boolType } from "../../../language/types.js";
import { atom, withoutCast } from "../expressions/operands.js";
import { explained, sql, sqlSelect, type Fragment, type SqlSelect } from "../tree.js";
import type { SelectWriter } from "./select.js";

export function indexRows(writer: SelectWriter, source: Extract<RangeSource, { kind: "indexes" }>): SqlSelect {
  const { dialect, options } = writer.scope;
  const { table } = source.table;
  const text = (value: string): Fragment =>
    withoutCast(dialect.values.literal(value, atom("String"), writer.context()));
  // A loaded table has no index. A view that reads the catalog could be refused, or outlive the table's name.
  const asks = table && !options.loaded.has(table) && !writer.scope.form.isStored;
  const keys = asks ? source.columns.map((index) => at(table.columns, index)) : [];
  const served = keys.filter(
    (column) => table && !dialect.values.hidesIndex(column.type, storageOn(dialect.name, table, column)),
  );
  const found = table && served.length > 0 && dialect.indexLookups?.hasIndex(table, served, text);
  const clauses = writer.join({ ranges: [], where: [literal(false, boolType)], outputs: [] });
  return sqlSelect({
    columns: [sql`1 AS one`],
    ...clauses,
    ...(found && {
      where: [explained(found, "asks the catalog for an index, to pick the faster of two equivalent plans")],
    }),
  });
}
