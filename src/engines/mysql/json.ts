import type { JsonStyle } from "../mariadb/bind.js";

export const mysqlJson: JsonStyle = { upperCaseEscapes: false };
