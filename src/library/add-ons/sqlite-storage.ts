import { sqlite } from "../../engines/sqlite/storage-catalog.js";
import { storageCheck, type StorageCheck } from "../../runtime/schema/storage-check.js";

export const addOn: StorageCheck = storageCheck(sqlite);
