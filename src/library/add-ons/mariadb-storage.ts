import { mariadb } from "../../engines/mariadb/storage-catalog.js";
import { storageCheck, type StorageCheck } from "../../runtime/schema/storage-check.js";

export const addOn: StorageCheck = storageCheck(mariadb);
