// The manual's example of an adapter must do all that the shipped ones do.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DataSource, type EntityManager } from "typeorm";
import { root } from "../../cli/harness.js";
import { folderWith } from "../../data/files.js";
import { fencedBlocks } from "../../docs/blocks.js";
import { conforms, type Scope } from "../conformance.js";
import { lossyPgOptions } from "../lossy-pools.js";

const file = "from-typeorm.ts";
const example = fencedBlocks(readFileSync(join(root, "docs/adapters.md"), "utf8")).find(
  ({ marks }) => marks.file === file,
);
const { fromTypeorm } = await import(join(folderWith({ [file]: example?.text }), file));

function scopeOf(manager: EntityManager): Scope {
  return {
    driver: () => fromTypeorm(manager),
    send: (sql) => manager.query(sql),
    transaction: (work) => manager.transaction((inner) => work(scopeOf(inner))),
  };
}

conforms("TypeORM, through the manual's adapter", {
  engine: "postgres",
  async open(url) {
    const db = await new DataSource({ type: "postgres", url, poolSize: 1, extra: lossyPgOptions(url) }).initialize();
    return { ...scopeOf(db.manager), close: () => db.destroy() };
  },
});
