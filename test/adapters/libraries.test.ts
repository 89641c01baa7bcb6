// The libraries are tested from one file, so that they share the loaded compiler, its plans, and one PGlite.
import { afterAll, describe } from "vitest";
// These remove their folders in an `afterAll`, which must be this file's and not that of the first suite to use them.
import "../cli/harness.js";
import "../data/files.js";
import { closePGlite } from "./shared-pglite.js";

afterAll(closePGlite);

const files = ["drizzle", "knex", "kysely", "libsql", "pglite", "postgres-js", "prisma", "typeorm", "handles"];

describe.each(files)("libraries/%s.ts", async (file) => void (await import(`./libraries/${file}.ts`)));
