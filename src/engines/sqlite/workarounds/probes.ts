// Subqueries that find the misfits which an index look-up would pass over, without knowing the table's indexes.
import type { ScalarType } from "../../../language/types.js";
import { Binding, explained, joined, sql, sqlAt, sqlSelect, tight, type Fragment } from "../../../codegen/sql/tree.js";
import type { TemplateContext, ByType } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, anyOf, call, cases, compare } from "../../../codegen/sql/expressions/fragments.js";
import type { Operand, ValueContext } from "../../../codegen/sql/expressions/syntax.js";
import { conversionOf, fitCheck } from "../../../codegen/sql/conversions/conversion.js";
import { cellCheck } from "../expressions/cells.js";
import { emittedSqlite, sqlite } from "../expressions/index.js";
import { convertedMisfits, holdsBlobs, type Bounds, type Misfits } from "./converted-misfits.js";

/** A column of a user's table by which an index may pick or order rows. Names are as SQL spells them. */
export interface IndexLookup {
  readonly table: string;
  readonly column: string;
  /** What the column is compared with; none for a probe of the column as a whole. */
  readonly values: readonly Operand[];
  /** Equations on other columns, which may come before it in an index. */
  readonly prefix: readonly Readonly<{ column: string; storage: string | undefined; value: Operand }>[];
}

const test = sqlAt(Binding.comparison);

/** SQLite may scan a table that it knows to be smaller than this, whatever its indexes. */
const sampledRows = 100;

/** The ranges that hold only misfits. SQLite orders numbers before text, and text before blobs. */
const misfitRanges: ByType<readonly Bounds[] | null> = {
  Int: [[[">", "9223372036854775807"]]],
  Bool: [[["<", "0"]], [[">", "1"]]],
  String: [[["<", "''"]], [[">=", "x''"]]],
  Date: [[["<", "'0001-01-01'"]], [[">", "'9999-12-31'"]]],
  Timestamp: [[["<", "'0001-01-01'"]], [[">", "'9999-12-31~'"]]],
  Uuid: [[["<", "'00000000-'"]], [[">", "'g'"]]],
  // No index serves these, so every cell is read and checked.
  Float: null,
  Decimal: null,
  List: null,
  Null: null,
};

/** The texts that share their first `length` characters with a day, and go on between two others. */
function between(day: Fragment, length: string, low: string, high: string): Bounds {
  return [
    [">", sql`substr(${day}, 1, ${length}) || '${low}'`],
    ["<", sql`substr(${day}, 1, ${length}) || '${high}'`],
  ];
}

/** In turn: 2026-01-5, 2026-1-5, and 2026-2-5 or 2026/01/05. `time` sorts after whatever may follow a valid day. */
function misspelledDays(day: Fragment, time: "" | "~"): Bounds[] {
  return [
    between(day, "7", `-31${time}`, "~"),
    between(day, "4", `-09-30${time}`, "-10"),
    between(day, "4", `-12-31${time}`, "~"),
  ];
}

/** Where text sorts that spells this value, or one near it, in another form. */
const nearMisses: ByType<((value: Fragment) => Bounds[]) | null> = {
  // First 2026-01-05 00:00.
  Date: (day) => [between(day, "10", "", "~"), ...misspelledDays(day, "")],
  Timestamp: (moment) => misspelledDays(moment, "~"),
  Uuid: (uuid) => [[["=", sql`replace(${uuid}, '-', '')`]], [["=", sql`upper(replace(${uuid}, '-', ''))`]]],
  Int: null,
  Float: null,
  Decimal: null,
  Bool: null,
  String: null,
  List: null,
  Null: null,
};

/** A range that holds each cell that fits, but for nulls. */
function everyValue(context: TemplateContext): Bounds {
  return [[holdsBlobs(context) ? ">=" : "<", "x''"]];
}

/** The hint makes an index look cheap, and the subquery hides a constant from the statistics that say otherwise. */
function within(cell: Fragment, bounds: Bounds): Fragment[] {
  return bounds.map(([symbol, value]) =>
    call("likelihood", compare(cell, symbol, typeof value === "string" ? sql`(SELECT ${value})` : value), "0.00001"),
  );
}

/**
 * Checks the first few cells that are `misfit OR anything`. Where an index serves that, SQLite takes the branches in
 * turn, so a misfit comes first. Otherwise it scans and stops at once, and the comparison itself reads each cell.
 */
export function probe(
  { table, column, values, prefix }: IndexLookup,
  type: ScalarType,
  caller: ValueContext,
): Fragment | null {
  const dialect = caller.purpose === "emit" ? emittedSqlite : sqlite;
  const context: TemplateContext = { ...caller, dialect, type, inPlace: false };
  const conversion = conversionOf(context);
  const places: Misfits = conversion
    ? convertedMisfits(context, conversion)
    : { ranges: misfitRanges[type.base], near: nearMisses[type.base] };
  const near = values.length > 0 ? places.near : undefined;
  const ranges = values.length === 0 || prefix.length > 0 ? places.ranges : undefined;
  if (!ranges && !near) return null;
  const [row, sought] = [context.alias("probe"), near ? context.alias("sought") : ""];
  const cell = sql`${row}.${column}`;
  const leading = prefix.map(({ column: name, storage, value }) => {
    const own = { ...context, storage, type: value.type };
    const encoded = conversionOf(own)?.key?.encode(own, value);
    return { cell: sql`${row}.${name}`, value: encoded ?? value.stored ?? value.sql, every: everyValue(own) };
  });
  // This hint keeps SQLite from an index that serves the prefix alone, and so has many rows to go through.
  const equations = leading.map((one) => call("likelihood", compare(one.cell, "IS", one.value), "1.0"));
  const misfits = [...(ranges ?? []), ...(near?.(sql`${sought}.column1`) ?? [])];
  const anything =
    leading.length > 0
      ? [leading.flatMap((one) => within(one.cell, one.every))]
      : [within(cell, everyValue(context)), within(cell, [["IS", "NULL"]])];
  const branches = [...misfits.map((bounds) => [...equations, ...within(cell, bounds)]), ...anything];
  const isSample = values.length === 0 && prefix.length === 0;
  const found = sqlSelect({
    columns: [sql`${conversion ? fitCheck(context, conversion, cell) : cellCheck(context, cell)} AS fits`],
    from: [{ join: "", source: sql`${table} AS ${row}`, reads: null, on: [] }],
    where: [
      explained(
        anyOf(branches.map(allOf)),
        "reads a few cells, first those of a wrong type, which an index lookup would skip",
      ),
    ],
    slice: `LIMIT ${isSample ? sampledRows : 1}`,
  });
  if (!near) return isSample ? test`(SELECT min(fits) FROM ${found}) IS NOT 0` : test`${found} IS NOT 0`;
  // Without the plus, a bare column would give its own name to `column1`.
  const rows = values.map((value) => sql`(+${tight(value.stored ?? value.sql)})`);
  return test`(SELECT min(${found}) FROM (VALUES ${joined(rows, ", ")}) AS ${sought}) IS NOT 0`;
}

/** SQLite computes LIMIT and OFFSET before it reads a row, but a subquery in WHERE only once it has found one. */
export function probingFirst(statement: string, probes: readonly Fragment[], print: (one: Fragment) => string): string {
  const limit = /\nLIMIT -?\d+( OFFSET \d+)?$/.test(statement) ? "" : "\nLIMIT -1";
  const zero = explained(
    cases([[allOf(probes), "0"]]),
    "adds 0, or fails if a compared column holds a value of another type",
  );
  return `${statement}${limit} + ${print(zero)}`;
}
