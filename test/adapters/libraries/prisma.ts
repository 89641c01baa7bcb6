import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { PrismaPg } from "@prisma/adapter-pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { run } from "../../../src/index.js";
import { fromPrisma, type PrismaHandle } from "../../../src/library/adapters/index.js";
import { root } from "../../cli/harness.js";
import { folderWith } from "../../data/files.js";
import { staffTable } from "../../library/connections.js";
import { useDatabase } from "../../runtime/programs.js";
import { hasMariadb, pathOf } from "../../support/engines.js";
import { conforms, type Scope } from "../conformance.js";
import { generatePrismaClient } from "../prisma-client.js";
import { expectOneStateDespiteWrites } from "../writes-meanwhile.js";

interface Client extends PrismaHandle {
  $transaction(work: (transaction: Client) => Promise<void>, options?: object): Promise<void>;
  $extends(extension: object): Client;
  $disconnect(): Promise<void>;
}

/** Each has one connection. */
const engines = {
  postgres: {
    provider: "postgresql",
    adapter: (url: string) => new PrismaPg({ connectionString: url, max: 1, options: "-c TimeZone=Asia/Tokyo" }),
  },
  mariadb: { provider: "mysql", adapter: (url: string) => new PrismaMariaDb(`${url}?connectionLimit=1`) },
  sqlite: { provider: "sqlite", adapter: (url: string) => new PrismaBetterSqlite3({ url: pathOf(url) }) },
} as const;

const generated = new Map<string, string>();

async function open(engine: keyof typeof engines, url: string, options: object = {}): Promise<Client> {
  const { provider, adapter } = engines[engine];
  if (!generated.has(provider)) {
    const folder = folderWith();
    symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
    generated.set(provider, await generatePrismaClient(folder, provider));
  }
  const { PrismaClient } = await import(generated.get(provider) as string);
  return new PrismaClient({ adapter: adapter(url), ...options });
}

function scopeOf(client: Client): Scope {
  return {
    driver: () => fromPrisma(client),
    send: (sql) => client.$executeRawUnsafe(sql),
    transaction: (work) => client.$transaction((inner) => work(scopeOf(inner)), { timeout: 60_000 }),
  };
}

for (const engine of ["postgres", "mariadb", "sqlite"] as const) {
  conforms(`Prisma on ${engine}`, {
    engine,
    withoutFunctions: engine === "sqlite",
    async open(url) {
      // A run must not be held to the limits that the application has for its own transactions.
      const client = await open(engine, url, { transactionOptions: { timeout: 1, maxWait: 60_000 } });
      const extended = client.$extends({ result: { staff: { title: { compute: () => "none" } } } });
      return { ...scopeOf(engine === "mariadb" ? client : extended), close: () => client.$disconnect() };
    },
  });
}

test("Prisma on SQLite lets the application write during a run", async () => {
  const client = await open("sqlite", "sqlite::memory:");
  onTestFinished(() => client.$disconnect());
  await expectOneStateDespiteWrites(scopeOf(client));
});

describe("Prisma on PostgreSQL", () => {
  const database = useDatabase("postgres", `${staffTable}; CREATE VIEW broken AS SELECT 1 / (id - 1) AS n FROM staff`);

  test("gives the database's code and message, not its own", async () => {
    const client = await open("postgres", database.url);
    onTestFinished(() => client.$disconnect());
    await expect(run("table broken(n: Int?)\nbroken", { db: fromPrisma(client) })).rejects.toMatchObject({
      code: "22012",
      message: "PostgreSQL: division by zero",
    });
  });
});

describe.skipIf(!hasMariadb)("Prisma on MariaDB", () => {
  const view = "CREATE VIEW lossy AS SELECT CAST(name AS SIGNED) AS n FROM staff";
  const database = useDatabase("mariadb", `${staffTable}; ${view}`);

  test("stops at a value that the server only warns of", async () => {
    const client = await open("mariadb", database.url);
    onTestFinished(() => client.$disconnect());
    await expect(run("table lossy(n: Int?)\nlossy", { db: fromPrisma(client) })).rejects.toThrow("Truncated");
  });
});
