// `rqlc/adapters`: a driver for the database object or transaction of each library. None imports its library.
export { fromDrizzle, type DrizzleHandle } from "./drizzle.js";
export { fromKnex, type KnexHandle } from "./knex.js";
export { fromKysely, type KyselyHandle, type KyselyOptions } from "./kysely.js";
export { fromLibsql, type LibsqlHandle } from "./libsql.js";
export { fromPGlite, type PGliteHandle } from "./pglite.js";
export { fromPostgresJs, type PostgresJsHandle } from "./postgres-js.js";
export { fromPrisma, type PrismaHandle } from "./prisma.js";
