// PGlite takes seconds to start, so its tests share one.
import { PGlite } from "@electric-sql/pglite";

let db: PGlite | undefined;
let original: PGlite["parsers"] | undefined;

/** Without the tables and parsers of earlier tests. */
export async function emptyPGlite(parsers: PGlite["parsers"] = {}): Promise<PGlite> {
  db ??= await PGlite.create();
  db.parsers = { ...(original ??= db.parsers), ...parsers };
  await db.exec("DROP SCHEMA public CASCADE; CREATE SCHEMA public; SET TimeZone = 'Asia/Tokyo'");
  return db;
}

export async function closePGlite(): Promise<void> {
  await db?.close();
}
