// `--data`: a table's CSV file. Every fault is an RqlError of the kind "usage".
//
//   const path = findDataFile(folder, table.name);
//   const plain = await plainFile(path, table.columns, options);
//   plain ? driver.selectFromCsv(plain, storageType) /* the engine reads it */ : readRows(path, table.columns, options)
export { findDataFile } from "./find.js";
export { plainFile, type PlainFile } from "./plain.js";
export { readRows } from "./rows.js";
export type { ReadOptions } from "./source.js";
