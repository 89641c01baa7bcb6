import type { SampleCells } from "../runtime/schema/readings.js";
import { sampleCells } from "./sqlite/sample-cells.js";
import { storageCheck, type StorageCatalog, type StorageCheck } from "../runtime/schema/storage-check.js";
import type { EngineName } from "./index.js";
import { duckdb } from "./duckdb/storage-catalog.js";
import { mariadb } from "./mariadb/storage-catalog.js";
import { mysql } from "./mysql/storage-catalog.js";
import { postgres } from "./postgres/storage-catalog.js";
import { sqlite } from "./sqlite/storage-catalog.js";

/** How each engine finds out the storage of columns. A generated module imports only its own, as an add-on. */
export const storageCatalogs: Readonly<Record<EngineName, StorageCatalog>> = {
  postgres,
  sqlite,
  duckdb,
  mariadb,
  mysql,
};

/** A check is made only of a table that is declared in the connection's engine. */
export const checkStorage: StorageCheck = (read, table, inCatalog) =>
  storageCheck(storageCatalogs[table.engine?.text as EngineName])(read, table, inCatalog);

/** For the engines that let a cell have any type. */
export const cellSamplers: Readonly<Partial<Record<EngineName, SampleCells>>> = { sqlite: sampleCells };
