// A real Prisma client, generated without the network.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { root } from "../cli/harness.js";

/** Writes the client into `folder`, from which `@prisma/client` must resolve, and gives the path of its entry. */
export async function generatePrismaClient(folder: string, provider: "postgresql" | "mysql" | "sqlite") {
  const schema = `generator client {
  provider = "prisma-client"
  output   = "./prisma"
}
datasource db {
  provider = "${provider}"
}
model staff {
  id   BigInt  @id
  name String
  boss BigInt?
}`;
  writeFileSync(join(folder, "schema.prisma"), schema);
  // Only migrations run the schema engine, yet the command downloads it unless it is given some file for it.
  const env = { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  const command = join(root, "node_modules/prisma/build/index.js");
  await promisify(execFile)(process.execPath, [command, "generate"], { cwd: folder, env });
  return join(folder, "prisma/client.ts");
}
