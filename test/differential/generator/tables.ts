// The tables that programs read, and small databases for them. Cells are text, as `parseValue` reads it.
import fc from "fast-check";
import type { EngineName } from "../../../src/engines/index.js";
import type { Kind, Shaped } from "./scope.js";
import { lookalikes, stock } from "./stock.js";

export type Cell = string | null;
export type Data = Readonly<Record<string, readonly (readonly Cell[])[]>>;
export type TestedEngine = Exclude<EngineName, "mysql">;

interface ColumnSpec {
  readonly type: string;
  readonly cells: readonly Cell[];
  /** The column as a user might have it: narrow, and with a collation that is not code point order. */
  readonly native: Readonly<Record<TestedEngine, string>>;
}

function column(type: string, cells: readonly Cell[], ...natives: readonly string[]): ColumnSpec {
  const [postgres = "", mariadb = postgres, duckdb = postgres, sqlite = postgres] = natives;
  const nulls = type.endsWith("?") ? Array<Cell>(Math.ceil(cells.length / 4)).fill(null) : [];
  return { type, cells: [...cells, ...nulls], native: { postgres, mariadb, duckdb, sqlite } };
}

const nodes = ["1", "0", "2", "3", "4"];
/** They differ only past where an engine may stop sorting or indexing. */
const longStrings = ["a", "A", "b", "a "].map((end) => "é".repeat(1100) + end);
const intLists = ["[1]", "[]", "[1,2]", "[10]", "[2]", "[-1,3]", "[1,null]"];
const stringLists = [["a"], [], ["A"], ["a", "b"], ["a b"], ["a,b", '"'], ["á", "\\"], ["a", null], ["null"], ["😀"]];

export const schema: Readonly<Record<string, Readonly<Record<string, ColumnSpec>>>> = {
  // Has cycles, and no negative weight.
  edges: {
    x: column("Int", nodes, "smallint", "tinyint unsigned", "utinyint"),
    y: column("Int", nodes, "integer"),
    w: column("Int", ["1", "0", "2", "5"], "smallint", "int unsigned"),
  },
  // Has no cycle: see `databases`.
  dag: {
    x: column("Int", nodes, "integer"),
    y: column("Int", ["1", "1", "2"], "smallint"),
    w: column("Int", ["1", "0", "2", "-1", "-3", "4"], "smallint"),
  },
  // Has no cycle either, and no negative weight, but some are null.
  legs: {
    x: column("Int", nodes.slice(0, 4), "integer"),
    y: column("Int", ["1", "1", "2"], "smallint"),
    w: column("Int?", ["1", "2", "5", "4", null], "integer"),
    opens: column("Int", ["1", "0", "2", "6"], "smallint"),
  },
  // Has no cycle among these rows, none of which leads to `farTolls`.
  tolls: {
    x: column("Int", nodes, "integer"),
    y: column("Int", ["1", "1", "2"], "integer"),
    w: column("Int", ["1", "0", "2", "5"], "bigint"),
  },
  nodes: {
    id: column("Int", nodes, "bigint"),
    parent: column("Int?", nodes, "smallint"),
    name: column("String", lookalikes, "varchar(2)", "varchar(2) charset latin1", "varchar", "text collate rtrim"),
    flag: column("Bool?", stock.Bool, "boolean"),
  },
  links: {
    x: column(
      "String",
      lookalikes,
      "varchar(4) collate loose",
      "varchar(4) collate utf8mb4_general_ci",
      "varchar collate nocase.noaccent",
      "varchar(4) collate nocase",
    ),
    y: column("String?", lookalikes, "text", "text collate utf8mb4_unicode_ci", "varchar collate nocase", "text"),
  },
  notes: {
    id: column("Int", nodes, "integer"),
    body: column("String", longStrings, "text"),
  },
  items: {
    n: column("Int?", stock.Int, "integer"),
    f: column("Float?", stock.Float, "real", "double"),
    d: column("Decimal?", stock.Decimal, "numeric(8, 2)"),
    s: column("String", stock.String, "varchar(8)", "varchar(8) charset utf8mb4", "varchar", "text collate nocase"),
    day: column("Date?", stock.Date, "date"),
    at: column("Timestamp?", stock.Timestamp, "timestamptz", "datetime(6)", "timestamp", "timestamp"),
    u: column("Uuid?", stock.Uuid, "uuid", "uuid", "uuid", "text"),
    ns: column("List[Int?]?", intLists, "smallint[]", "json", "integer[]", "text"),
    ss: column(
      "List[String?]",
      stringLists.map((list) => JSON.stringify(list)),
      "varchar(4)[]",
      "json",
      "varchar[]",
      "text",
    ),
  },
};

const farTolls: readonly Cell[][] = [
  ["7", "8", "9223372036854775807"],
  ["8", "7", "9223372036854775807"],
  ["7", "8", "4611686018427387904"],
  ["9", "9", "-9223372036854775808"],
];

/** For any query to read. Nearly all arithmetic on `tolls` would overflow, so it has programs of its own. */
export const tables: readonly Shaped[] = Object.entries(schema)
  .filter(([name]) => name !== "tolls")
  .map(([text, columns]) => ({
    text,
    shape: Object.entries(columns).map(([label, { type }]) => ({ label, kind: type.replaceAll("?", "") as Kind })),
  }));

export function declaration(table: string): string {
  const columns = Object.entries(schema[table]!).map(([label, { type }]) => `${label}: ${type}`);
  return `table ${table}(${columns.join(", ")})`;
}

function rowsOf(table: string): fc.Arbitrary<Cell[][]> {
  const cells = fc.tuple(...Object.values(schema[table]!).map(({ cells }) => fc.constantFrom(...cells)));
  // An edge of a graph without cycles is drawn as a start and a stride.
  const row = cells.map((drawn) =>
    ["dag", "legs", "tolls"].includes(table) ? drawn.with(1, String(Number(drawn[0]) + Number(drawn[1]))) : drawn,
  );
  const some = fc
    .array(row, { minLength: table === "legs" ? 5 : 3, maxLength: 7 })
    .map((rows) => (table === "tolls" ? [...rows, ...farTolls] : rows));
  return fc.oneof(
    { weight: 1, arbitrary: fc.constant<Cell[][]>([]) },
    { weight: 7, arbitrary: some },
    { weight: 7, arbitrary: some.map((rows) => [...rows, rows[1]!]) },
  );
}

export const databases: fc.Arbitrary<Data> = fc.noBias(
  fc.record(Object.fromEntries(Object.keys(schema).map((table) => [table, rowsOf(table)])), { noNullPrototype: true }),
);
