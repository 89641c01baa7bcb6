import { postgres } from "../../engines/postgres/storage-catalog.js";
import { storageCheck, type StorageCheck } from "../../runtime/schema/storage-check.js";

export const addOn: StorageCheck = storageCheck(postgres);
