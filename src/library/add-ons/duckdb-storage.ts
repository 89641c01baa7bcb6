import { duckdb } from "../../engines/duckdb/storage-catalog.js";
import { storageCheck, type StorageCheck } from "../../runtime/schema/storage-check.js";

export const addOn: StorageCheck = storageCheck(duckdb);
