// Timestamps, from columns of DATETIME and TIMESTAMP. A DATETIME is taken to be in UTC. A TIMESTAMP is an instant, which
// the engine shows and compares in the session's zone, where two instants may look alike. A run leaves that zone as it
// is, since the application's views depend on it.
import { storageOf } from "../../../language/storage.js";
import { Binding, explained, sql, sqlAt, tight, type Fragment } from "../../../codegen/sql/tree.js";
import type { Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, anyOf, call, cast, compare, negation } from "../../../codegen/sql/expressions/fragments.js";
import { failingIf, reusing, testOf, typed } from "../../../codegen/sql/expressions/operands.js";
import type { Operand, TableCell } from "../../../codegen/sql/expressions/syntax.js";
import { formOf, hasForm } from "../../../codegen/sql/expressions/time-forms.js";

export interface TimeFlavour {
  /** Whether two TIMESTAMPs compare as instants, and SQL can tell that type from DATETIME. If not, statements set UTC. */
  readonly readsInAnyZone: boolean;
}

/** `utc` is a column that shows its cells in UTC: a DATETIME, or any in a statement that sets the zone. */
type ColumnKind = "utc" | "instant" | "unknown";

const datetime = "DATETIME(6)";

const inUtc = compare(sql`IF(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone)`, "IN", "('UTC', '+00:00')");

function kindOf({ readsInAnyZone }: TimeFlavour, { purpose }: TemplateContext, storage?: string): ColumnKind {
  const name = storageOf(storage)?.name;
  if (name === "datetime" || !readsInAnyZone) return "utc";
  if (name === "timestamp") return "instant";
  return purpose === "run" ? "unknown" : "utc";
}

export function keptTimeForm({ readsInAnyZone }: TimeFlavour, storage: string | undefined): "utc" | "zoned" {
  return readsInAnyZone && storageOf(storage)?.name === "timestamp" ? "zoned" : "utc";
}

/** A zero date stays what it is. */
function instantInUtc(column: Fragment): Fragment {
  const utc = sql`TIMESTAMP '1970-01-01 00:00:00' + INTERVAL NULLIF(UNIX_TIMESTAMP(${column}), 0) SECOND`;
  return explained(call("COALESCE", utc, column), "in UTC, whatever the zone of the session");
}

/**
 * Whether a column is a TIMESTAMP, without reading a row. Its union with a zero TIMESTAMP has that type only if it is
 * one, and is otherwise a DATETIME, whose zero has no UNIX_TIMESTAMP.
 */
function isInstant({ table, column }: TableCell): Fragment {
  const zero = `JSON_TABLE('"0000-00-00"', '$' COLUMNS (v TIMESTAMP PATH '$')) AS z`;
  const union = `SELECT t.${column} AS v FROM ${table} AS t WHERE false UNION ALL SELECT v FROM ${zero}`;
  const why = "whether the column is a TIMESTAMP, which the declaration does not say";
  return explained(sql`(SELECT UNIX_TIMESTAMP(v) IS NOT NULL FROM (${union}) AS probe)`, why);
}

export function storedTimestamp(flavour: TimeFlavour, context: TemplateContext, column: Fragment): Fragment {
  const { storage, cell } = context;
  const kind = kindOf(flavour, context, storage);
  if (kind === "instant") return cast(instantInUtc(column), datetime);
  if (kind === "unknown" && cell)
    return cast(call("IF", anyOf([inUtc, negation(isInstant(cell))]), column, instantInUtc(column)), datetime);
  if (storageOf(storage)?.name !== "datetime") context.require("time_zone='+00:00'");
  return cast(column, datetime);
}

/**
 * A `Z` would make the cast warn, and a DELETE fail. A driver writes a JavaScript Date as a time with a space and no
 * zone, in a zone of its own choosing, which beside a TIMESTAMP may as well be the session's as UTC.
 */
export function emittedTimestampParam(context: TemplateContext, placeholder: Fragment): Fragment {
  const value = cast(sql`TRIM(TRAILING 'Z' FROM ${placeholder})`, datetime);
  if (!hasForm(context.type)) return value;
  const isUnclear = allOf([compare(placeholder, "REGEXP", "' [0-9:.]+$'"), negation(inUtc)]);
  const guarded = failingIf(context, isUnclear, "rqlc: outside UTC, bind a Timestamp as ISO 8601 text", value);
  return explained(guarded, "fails on a time whose zone is unclear");
}

function inSessionZone(utc: Fragment): Fragment {
  return call("CONVERT_TZ", utc, "'+00:00'", "@@time_zone");
}

/** What comes from a TIMESTAMP is shown as that column is. CONVERT_TZ leaves alone a time that no TIMESTAMP can hold. */
export const timestampResult: Template = (context, operand) => {
  if (formOf(operand.type) !== "zoned") return operand.sql;
  if (operand.stored && storageOf(operand.storage)?.name === "timestamp") return operand.stored;
  const shown = reusing(context, [operand], ({ sql: utc }) => {
    const isOutside = compare(call("CONVERT_TZ", utc, "'+00:00'", "'+01:00'"), "=", utc);
    const message = "rqlc: a time outside the range of TIMESTAMP cannot be shown in the zone of the session";
    const value = call("COALESCE", inSessionZone(utc), utc);
    return failingIf(context, allOf([negation(inUtc), isOutside]), message, value);
  });
  return explained(shown, "in the zone of the session, as a TIMESTAMP is shown");
};

type Side = "lower" | "upper";

function aDayFurther(time: Fragment, side: Side): Fragment {
  return sqlAt(Binding.sum)`${tight(time, Binding.sum)} ${side === "lower" ? "-" : "+"} INTERVAL 1 DAY`;
}

/**
 * The furthest that a cell can show on one side of a time, if its instant is on the other. Near a change of the clocks
 * both offsets count, so the bound holds for either reading of an hour that comes twice. Far from any TIMESTAMP, zones
 * make no difference.
 */
function bound(kind: ColumnKind, side: Side, other: Operand): Fragment {
  const time = other.stored ?? other.sql;
  const beyond = aDayFurther(inSessionZone(aDayFurther(time, side === "lower" ? "upper" : "lower")), side);
  const candidates = [inSessionZone(time), beyond, ...(kind === "unknown" ? [time] : [])];
  // Another column may itself be in the session's zone.
  const near = other.stored ? aDayFurther(time, side) : call(side === "lower" ? "LEAST" : "GREATEST", ...candidates);
  return call("IF", compare(time, "BETWEEN", "'1969-12-01' AND '2107-01-01'"), near, time);
}

const sidesOf: Readonly<Record<string, readonly Side[]>> = {
  "<": ["upper"],
  "<=": ["upper"],
  ">": ["lower"],
  ">=": ["lower"],
  "=": ["lower", "upper"],
  "<=>": ["lower", "upper"],
  "<>": [],
};

/** Conditions that follow from the comparison, and that an index on the column can serve. */
function indexRange(kind: ColumnKind, column: Fragment, sides: readonly Side[], other: Operand): Fragment[] {
  return sides.map((side) => {
    const test = compare(column, side === "lower" ? ">=" : "<=", bound(kind, side, other));
    return explained(test, "for an index, which compares in the zone of the session");
  });
}

/** Adapts the template for a comparison, whose SQL symbol is given. */
export function comparingTimestamps(flavour: TimeFlavour, symbol: string, template: Template): Template {
  return (context, left, right) => {
    const kind = ({ stored, storage }: Operand): ColumnKind => (stored ? kindOf(flavour, context, storage) : "utc");
    const bare = (operand: Operand): Operand => ({ ...operand, sql: operand.stored ?? operand.sql });
    const asStored = typed(template(context, bare(left), bare(right)), context.type);
    if (kind(left) === kind(right) && kind(left) !== "unknown") return asStored;

    const inUtcForm = (operand: Operand): Operand => (kind(operand) === "utc" ? bare(operand) : operand);
    const exact = typed(template(context, inUtcForm(left), inUtcForm(right)), context.type);
    const sides = symbol === "<=>" && left.type.nullable && right.type.nullable ? [] : (sidesOf[symbol] ?? []);
    const rangeOf = (one: Operand, its: readonly Side[], other: Operand): Fragment[] => {
      const time = kind(other) === "utc" ? { type: other.type, sql: bare(other).sql } : other;
      return one.stored && kind(one) !== "utc" ? indexRange(kind(one), one.stored, its, time) : [];
    };
    const opposite = sides.map((side) => (side === "lower" ? "upper" : "lower"));
    const ranges = [...rangeOf(left, sides, right), ...rangeOf(right, opposite, left)];
    // The server settles the first operand of the OR before it plans, so in UTC a join is by equal keys.
    const isJoin = !left.invariant && !right.invariant;
    const keyed = isJoin ? [anyOf([negation(inUtc), testOf(context, asStored)])] : [];
    // A correlated EXISTS is refused if an equality in it holds a subquery.
    const isProbed = kind(left) === "unknown" || kind(right) === "unknown";
    const test = isProbed ? compare(testOf(context, exact), "IS", "TRUE") : testOf(context, exact);
    return { ...exact, test: allOf([...keyed, ...ranges, test]) };
  };
}
