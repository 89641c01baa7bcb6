// One connection to each engine, kept for all programs. Data is written only when it changes.
import { DuckDBInstance } from "@duckdb/node-api";
import Sqlite from "better-sqlite3";
import { openDatabase, type OpenDatabase } from "../../src/runtime/database.js";
import { createDatabase, engines } from "../support/engines.js";
import { checked, tableRows } from "./expectation.js";
import { declaration, schema, type Data, type TestedEngine } from "./generator/tables.js";
import { createTables, fillTables, preludes } from "./native-tables.js";

/** Temporary tables, as `--data` makes them, a user's own, or those with many indexes and with statistics. */
export const storages = ["loaded", "native", "tuned"] as const;
export type Storage = (typeof storages)[number];

export interface Engine {
  readonly name: TestedEngine;
  /** The connection, with this data behind the tables' names. */
  holding(data: Data, storage: Storage): Promise<OpenDatabase>;
  /** Stopping a run may have cost the connection. */
  reconnect(): Promise<void>;
  close(): Promise<void>;
}

interface Place {
  readonly target: string | object;
  execute(sql: string): unknown;
  drop(): unknown;
}

async function placeOn(engine: TestedEngine): Promise<Place> {
  if (engine === "sqlite") {
    const database = new Sqlite(":memory:");
    return { target: database, execute: (sql) => database.exec(sql), drop: () => database.close() };
  }
  if (engine === "duckdb") {
    // On tables this small, more threads only add their own cost.
    const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
    const connection = await instance.connect();
    const drop = () => [connection, instance].forEach((handle) => handle.closeSync());
    return { target: connection, execute: (sql) => connection.run(sql), drop };
  }
  const database = await createDatabase(engine);
  return { ...database, target: database.url };
}

const { tables } = checked(`${Object.keys(schema).map(declaration).join("\n")}\nedges`);

async function open(name: TestedEngine): Promise<Engine> {
  const place = await placeOn(name);
  let isTuned = false;
  await place.execute([...preludes[name], createTables(name, isTuned)].join(";\n"));
  let database = await openDatabase(place.target);
  let held: readonly [Data, Storage] | undefined;
  return {
    name,
    async holding(data, storage) {
      if (held?.[0] === data && held[1] === storage) return database;
      await database.load(storage === "loaded" ? tableRows(tables, data) : new Map());
      // Statistics outlast the rows, so only new tables are without them.
      const tuned = storage === "tuned";
      if (tuned !== isTuned) await place.execute(createTables(name, (isTuned = tuned)));
      await place.execute(fillTables(name, storage === "loaded" ? {} : data, tuned));
      held = [data, storage];
      return database;
    },
    async reconnect() {
      await database.close();
      [database, held] = [await openDatabase(place.target), undefined];
    },
    async close() {
      await database.close();
      await place.drop();
    },
  };
}

export function openEngines(names: readonly TestedEngine[] = engines): Promise<Engine[]> {
  return Promise.all(names.map(open));
}
