// The handles of libraries that need an adapter. `NeedsNoAdapter` in library/types.ts knows them by the same members.
import { RqlError } from "../../diagnostics/error.js";

/** By a member of both the database object and its transaction. postgres.js has `listen` too, so it comes first. */
const libraries: Readonly<Record<string, string>> = {
  $with: "Drizzle",
  selectFrom: "Kysely",
  queryBuilder: "Knex",
  $queryRaw: "Prisma",
  unsafe: "PostgresJs",
  listen: "PGlite",
  executeMultiple: "Libsql",
};

/** The error for a `db` that no driver takes. It names the adapter, if there is one, and otherwise what is `wanted`. */
export function unusableHandle(db: unknown, wanted: string): RqlError {
  const member = Object.keys(libraries).find((name) => name in Object(db));
  const advice = member ? `wrapped: pass \`from${libraries[member]}(db)\`, from "rqlc/adapters"` : wanted;
  return new RqlError("usage", `\`db\` must be ${advice}`);
}
