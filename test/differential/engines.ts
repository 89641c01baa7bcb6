// One database on each engine, kept for all programs. Data is written only when it changes.
import { openDatabase, type OpenDatabase } from "../../src/library/node/open-database.js";
import { engines } from "../support/engines.js";
import { withStorageFrom, type Redeclare } from "./declared-storage.js";
import { checked, tableRows } from "./expectation.js";
import { declaration, schema, type Data, type TestedEngine } from "./generator/tables.js";
import { createTables, encodings, fillTables, preludes, type Tables } from "./native-tables.js";
import { openScratch, type Scratch } from "./scratch.js";

/** Temporary tables, as `--data` makes them, a user's own, or those with many indexes and with statistics. */
const plainStorages = ["loaded", "native", "tuned"] as const;

/** In the others, the declarations give each column's storage. */
export const storages = [
  ...plainStorages,
  "declared ordinary",
  "declared native",
  "declared tuned",
  "declared encoded",
] as const;
export type Storage = (typeof storages)[number];

function tablesOf(storage: Storage): Tables {
  return storage === "loaded" ? "native" : (storage.replace("declared ", "") as Tables);
}

export interface Engine {
  readonly name: TestedEngine;
  readonly scratch: Scratch;
  /** The connection that `run` uses, with this data behind the tables' names. */
  holding(data: Data, storage: Storage): Promise<OpenDatabase>;
  /** A program with the declarations that go with the storage that is being held. */
  declaring(source: string): Promise<string>;
  /** Stopping a run may have cost its connection. */
  reconnect(): Promise<void>;
  close(): Promise<void>;
}

const { tables } = checked(`${Object.keys(schema).map(declaration).join("\n")}\nedges`);

async function open(name: TestedEngine): Promise<Engine> {
  const scratch = await openScratch(name);
  let kind: Tables = "native";
  const redeclare: Partial<Record<Tables, Redeclare>> = {};
  await scratch.execute([...preludes[name], createTables(name, kind)].join(";\n"));
  // A URL gives `run` a connection of its own, but on an embedded engine it would lock the others out.
  const target = async () => (name === "postgres" || name === "mariadb" ? scratch.url : scratch.connect());
  let database = await openDatabase(await target());
  let held: readonly [Data, Storage] | undefined;
  const load = (data: Data, storage: Storage) =>
    database.load(storage === "loaded" ? tableRows(tables, data) : new Map());
  return {
    name,
    scratch,
    async holding(data, storage) {
      if (held?.[0] === data && held[1] === storage) return database;
      await load(data, storage);
      // Statistics outlast the rows, so only new tables are without them.
      if (tablesOf(storage) !== kind) await scratch.execute(createTables(name, (kind = tablesOf(storage))));
      await scratch.execute(fillTables(name, storage === "loaded" ? {} : data, kind));
      held = [data, storage];
      return database;
    },
    async declaring(source) {
      if (!held?.[1].startsWith("declared")) return source;
      return (redeclare[kind] ??= await withStorageFrom(
        await scratch.application(),
        kind === "encoded" ? encodings : {},
      ))(source);
    },
    async reconnect() {
      await database.close();
      await scratch.disconnect();
      database = await openDatabase(await target());
      if (held) await load(...held);
    },
    async close() {
      await database.close();
      await scratch.drop();
    },
  };
}

export function openEngines(names: readonly TestedEngine[] = engines): Promise<Engine[]> {
  return Promise.all(names.map(open));
}
