import type { StorageCatalog } from "../../runtime/schema/storage-check.js";
import { catalogFor } from "../mariadb/storage-catalog.js";
import { mysql as rules } from "./storage.js";

export const mysql: StorageCatalog = catalogFor(rules, false);
