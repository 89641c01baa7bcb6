import type { StorageRules } from "../../language/storage.js";
import { storageRules } from "../../runtime/schema/storage-rules.js";
import { vocabulary } from "../mariadb/storage.js";

export const mysql: StorageRules = storageRules({ ...vocabulary, title: "MySQL" });
