import type { Database } from "better-sqlite3";
import type { SqliteValue } from "../../../runtime/driver.js";
import { decimalSum, scalarFunctions } from "../functions.js";

/** SQLite refuses to define a function again while a statement is open. */
const registered = new WeakSet<Database>();

export function registerFunctions(database: Database): void {
  if (registered.has(database)) return;
  const options = { deterministic: true, safeIntegers: true };
  for (const [name, compute] of scalarFunctions) database.function(name, { ...options, varargs: true }, compute);
  const { name, start, step } = decimalSum;
  database.aggregate<SqliteValue>(name, { ...options, start, step });
  registered.add(database);
}
