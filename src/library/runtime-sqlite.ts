// The declarations of `rqlc/runtime/sqlite`, which has one function more than the entries of the other engines.
export * from "./runtime.js";
export { executeSync, type SqliteDatabase } from "./node/execute-sync.js";
