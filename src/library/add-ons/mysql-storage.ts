import { mysql } from "../../engines/mysql/storage-catalog.js";
import { storageCheck, type StorageCheck } from "../../runtime/schema/storage-check.js";

export const addOn: StorageCheck = storageCheck(mysql);
