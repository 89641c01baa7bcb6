import { readFile } from "node:fs/promises";
import { PGlite } from "@electric-sql/pglite";
import { drizzle } from "drizzle-orm/pglite";

/** A new database in memory. */
export async function openDatabase() {
  const client = await PGlite.create();
  await client.exec(await readFile(new URL("../schema.sql", import.meta.url), "utf8"));
  return drizzle(client);
}

export type Db = Awaited<ReturnType<typeof openDatabase>>;
