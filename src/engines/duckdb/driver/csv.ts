import type { ScalarType } from "../../../language/types.js";
import type { PlainFile } from "../../../node/csv/index.js";

/** A query for the file's rows, with the declared columns as c0, c1…. Ints that are all small are read as INTEGER. */
export function selectFromPlainFile(file: PlainFile, storageType: (type: ScalarType) => string): string {
  const types = Array<string>(file.width).fill("VARCHAR");
  for (const { type, place } of file.columns) {
    types[place] = type.base === "Int" && file.smallInts ? "INTEGER" : storageType(type);
  }
  const outputs = file.columns.map(({ type, place }, index) => {
    return `${type.base === "String" && !type.nullable ? `coalesce(f${place}, '')` : `f${place}`} AS c${index}`;
  });
  const text = (value: string): string => `'${value.replaceAll("'", "''")}'`;
  const settings = [
    `columns = {${types.map((type, place) => `f${place}: ${text(type)}`).join(", ")}}`,
    `new_line = '${file.lineEnd === "\n" ? "\\n" : "\\r\\n"}'`,
    `auto_detect = false, header = true, delim = ',', quote = '"', escape = '"', allow_quoted_nulls = false`,
    "compression = 'none', hive_partitioning = false",
  ];
  return `SELECT ${outputs.join(", ")} FROM read_csv(${text(file.path)}, ${settings.join(", ")})`;
}
