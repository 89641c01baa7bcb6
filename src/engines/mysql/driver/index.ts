import type { BuiltInDriver } from "../../../node/built-in-driver.js";
import { mariadb } from "../../mariadb/driver/index.js";

export const mysql: BuiltInDriver = { ...mariadb, schemes: ["mysql"], urlForm: "mysql://…" };
