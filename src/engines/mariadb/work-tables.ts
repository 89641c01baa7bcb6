import { causedBy } from "../../diagnostics/cause.js";
import type { WorkTable } from "../../codegen/plan/plan.js";
import { DatabaseFailure } from "../../runtime/connection/connection.js";
import {
  columnsNamed,
  createTemporary,
  temporaryTables,
  type TemporaryTableSql,
} from "../../runtime/steps/temporary-tables.js";
import type { WorkTableStorage } from "../../runtime/steps/work-tables.js";
import { compound } from "./compound.js";
import { tryingShortText } from "./short-text.js";

/** An index holds only the start of a text column. */
function indexDefinition(table: WorkTable, names: readonly string[]): string {
  const prefix = Math.floor(180 / names.length);
  const keys = columnsNamed(table, names).map(({ name, sqlType }) =>
    /text|blob/i.test(sqlType) ? `${name}(${prefix})` : name,
  );
  return `INDEX (${keys.join(", ")})`;
}

/**
 * The indexes are made with the table, since CREATE INDEX would commit the open transaction. A run's settings make these
 * MyISAM tables, and MyISAM stops a file at the next power of 256 above the size that is named.
 */
function create(table: WorkTable): string[] {
  const { indexes, rowLimit } = table;
  const cap = rowLimit === null ? "" : ` MAX_ROWS = ${Math.max(rowLimit, 1_000_000)} AVG_ROW_LENGTH = 100`;
  const definitions = indexes.map((names) => indexDefinition(table, names));
  return [createTemporary(table, definitions) + cap];
}

/**
 * INSERT … SELECT reads the latest rows and locks them. A cursor is a plain consistent read. A FOR loop would be shorter,
 * but plans the query a second time to learn its columns. The handler comes after OPEN, so that only FETCH can set it off.
 */
function copyThroughCursor({ name, columns }: WorkTable, select: string): string {
  const fields = columns.map((column) => `${column.name} ${column.sqlType}`).join(", ");
  const row = columns.map((column) => `rqlc_row.${column.name}`).join(", ");
  return compound(
    `DECLARE rqlc_rows CURSOR FOR ${select};\nOPEN rqlc_rows;\n` +
      `BEGIN DECLARE rqlc_row ROW(${fields}); DECLARE EXIT HANDLER FOR NOT FOUND CLOSE rqlc_rows;\n` +
      `LOOP FETCH rqlc_rows INTO rqlc_row; INSERT INTO ${name} VALUES (${row}); END LOOP; END;`,
  );
}

/** The numbers of the errors for access denied to a database and to a table. They are the same for every privilege. */
const accessDenied: readonly unknown[] = [1044, 1142];

/** The error of a statement that makes a temporary table, where access denied means that the account may make none. */
export function creationFailure(error: unknown): unknown {
  if (!(error instanceof DatabaseFailure) || !accessDenied.includes(error.engineCode)) return error;
  return causedBy(new DatabaseFailure("no-temporary-tables", error.message), error.cause);
}

/** The statements that MySQL has too. */
export const commonTableSql: TemporaryTableSql = {
  create,
  clear: (table) => `DELETE FROM ${table}`, // TRUNCATE would commit the open transaction.
  analyze: null,
  drop: (table) => `DROP TEMPORARY TABLE IF EXISTS ${table}`,
  // The table that it stands in for is most likely InnoDB, and the server should plan alike for both.
  load: (table) => ({ create: `${createTemporary(table)} ENGINE = InnoDB`, analyze: null }),
  creationFailure,
};

const storage = temporaryTables({
  ...commonTableSql,
  copy: copyThroughCursor,
  withSettings: (statement, settings) => `SET STATEMENT ${settings.join(", ")} FOR\n${statement}`,
});

export const mariadbWorkTables: WorkTableStorage = {
  show: storage.show,
  // A user's driver may not pass on the number of an error.
  open: (sender) => (sender.countsTrusted ? tryingShortText(storage.open(sender)) : storage.open(sender)),
};
