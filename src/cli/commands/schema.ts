import { RqlError } from "../../diagnostics/error.js";
import { printSchema } from "../../library/node/schema.js";
import type { CommandContext } from "../output.js";

export interface SchemaFlags {
  readonly db?: string;
}

export async function schemaCommand(
  tables: string[],
  flags: SchemaFlags,
  { host, output }: CommandContext,
): Promise<number> {
  const db = flags.db ?? host.env.RQLC_DB;
  if (!db) throw new RqlError("usage", "give --db, or set RQLC_DB, to the URL of the database to read");
  await output.text(await printSchema(db, tables));
  return 0;
}
