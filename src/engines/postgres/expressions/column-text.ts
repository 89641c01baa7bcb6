// Columns of the types that the language lacks, as the text that PostgreSQL shows under its default settings, in UTC.
// Where a session's setting changes that text, it is either built from the value's parts or refused under that setting.
import type { Storage } from "../../../language/storage.js";
import { columnInMessage, type Conversion } from "../../../codegen/sql/conversions/conversion.js";
import type { TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { anyOf, call, cases, cast, compare, concatenation, minus } from "../../../codegen/sql/expressions/fragments.js";
import { elementOf, failingIf } from "../../../codegen/sql/expressions/operands.js";
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { textTypes } from "../storage.js";
import { mapped, textLiteral } from "./text.js";

type Read = Conversion["read"];

const plainCast: Read = (_, cell) => cast(cell, "text");

/** `format` calls the type's output function, as a client does. A cast may be another function: `inet`'s adds `/32`. */
const shown: Read = (_, cell) => cases([[compare(cell, "IS NOT", "NULL"), call("format", "'%s'", cell)]]);

function replacing(text: Fragment, pattern: string, replacement: string): Fragment {
  return call("regexp_replace", text, textLiteral(pattern), textLiteral(replacement), "'g'");
}

/** `run` sees to the settings that this is used for, but an emitted statement has the application's. */
function requiring(setting: string, isWrong: string, read: Read): Read {
  return (context, cell) => {
    if (context.purpose === "run") return read(context, cell);
    const message = `rqlc: the text of ${columnInMessage(context)} needs ${setting}`;
    const failure = context.dialect.fail(context, message, cell);
    return explained(cases([[sql`${isWrong}`, failure]], read(context, cell)), `this text needs ${setting}`);
  };
}

const withIsoDates = (read: Read): Read =>
  requiring("DateStyle ISO", "current_setting('DateStyle') NOT LIKE 'ISO%'", read);

const withAllDigits = requiring(
  "extra_float_digits above 0",
  "CAST(current_setting('extra_float_digits') AS int) <= 0",
  plainCast,
);

/** In turn: every part, then without those that are zero, with singulars, and with a plus after a negative part. */
const intervalText: Read = (_, cell) => {
  const time = minus(cell, call("date_trunc", "'day'", cell));
  const clock = call("to_char", call("GREATEST", time, sql`-(${time})`), "'HH24:MI:SS.US'");
  const sign = cases([[compare(time, "<", "INTERVAL '0'"), "'-'"]]);
  const fields = ["year", "month", "day"].map((field) => sql`extract(${field} FROM ${cell})`);
  const every = call("format", "'%s years %s mons %s days %s%s'", ...fields, sign, clock);
  const nonZero = replacing(replacing(every, String.raw`\m0 \w+ |\.?0+$`, ""), " 00:00:00$", "");
  const built = replacing(
    replacing(nonZero, String.raw`(?<![-\d])(1 \w+)s`, String.raw`\1`),
    String.raw`(-\d+ \w+ )(\d)`,
    String.raw`\1+\2`,
  );
  const isUsual = anyOf([sql`current_setting('IntervalStyle') = 'postgres'`, sql`isfinite(${cell}) IS NOT TRUE`]);
  return explained(cases([[isUsual, cast(cell, "text")]], built), "the same text under every IntervalStyle");
};

const zonedRangeText: Read = (_, cell) => {
  const [low, high] = ["lower", "upper"].map((end) => sql`${end}(${cell}) AT TIME ZONE 'UTC'`) as [Fragment, Fragment];
  const brackets = concatenation([
    cases([[call("lower_inc", cell), "'['"]], "'('"),
    cases([[call("upper_inc", cell), "']'"]], "')'"),
  ]);
  const inUtc = replacing(
    cast(call("tsrange", low, high, brackets), "text"),
    String.raw`(\d)(( BC)?")(?=[],)])`,
    String.raw`\1+00\2`,
  );
  const text = cases([[sql`isempty(${cell}) IS NOT FALSE`, cast(cell, "text")]], inUtc);
  return explained(text, "the same text in every time zone");
};

const zonedRangesText: Read = (context, cell) => {
  const table = context.alias("part");
  const each = zonedRangeText(context, sql`${table}.v`);
  const all = sql`(SELECT string_agg(${each}, ',' ORDER BY ${table}.v) FROM unnest(${cell}) AS ${table}(v))`;
  return cases([[compare(cell, "IS NOT", "NULL"), call("concat", "'{'", all, "'}'")]]);
};

const readers: readonly (readonly [name: RegExp, read: Read])[] = [
  [/^(jsonb?|time|timetz|cidr|macaddr8?|ltree|bit|varbit|tsvector|hstore|(int[48]|num)(multi)?range)$/, plainCast],
  [/^interval/, intervalText],
  [/^(date|ts)(multi)?range$/, withIsoDates(plainCast)],
  [/^tstzrange$/, withIsoDates(zonedRangeText)],
  [/^tstzmultirange$/, withIsoDates(zonedRangesText)],
  [/^(point|line|lseg|box|path|polygon|circle|cube)$/, withAllDigits],
];

export function asText({ name }: Storage): Conversion | undefined {
  if (!textTypes.test(name)) return undefined;
  return { read: readers.find(([pattern]) => pattern.test(name))?.[1] ?? shown };
}

/** An array, by the conversion of its elements. */
export function asTexts(each: Conversion | undefined): Conversion | undefined {
  if (!each) return undefined;
  return {
    read: (context, cell) =>
      mapped(context, { type: context.type, sql: cell }, (element) =>
        each.read({ ...context, type: elementOf(context.type) }, element.sql),
      ),
    misfit: { test: (cell) => compare(call("array_ndims", cell), ">", "1"), expected: "an array of one dimension" },
  };
}

/** `money` is a whole number, in which the session's locale places the point. */
export const asDecimal: Conversion = {
  read(context: TemplateContext, cell) {
    const amount = cast(cell, "numeric");
    const message = `rqlc: ${columnInMessage(context)} needs an lc_monetary with two digits after the point`;
    const checked = failingIf(context, compare(call("scale", amount), "<>", "2"), message, amount);
    return explained(checked, "fails where lc_monetary would move the point");
  },
};
