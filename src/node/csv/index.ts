// `--data`: a table's CSV file. Every fault is an RqlError of the kind "usage".
//
//   const path = findDataFile(folder, table.name);
//   const plain = await plainFile(path, table.columns, options);
//   plain ? selectFromPlainFile(plain, storageType) /* DuckDB reads it */ : readRows(path, table.columns, options)
export { findDataFile } from "./find.js";
export { plainFile, selectFromPlainFile, type PlainFile } from "./plain.js";
export { readRows } from "./rows.js";
export type { ReadOptions } from "./source.js";
