// Text on PostgreSQL: literals, case mappings, and values as JSON shows them.
import { iotaBelow, lateLetters, upperText } from "../../../language/letter-case.js";
import type { AtomName } from "../../../language/types.js";
import { Binding, explained, sql, sqlAt, type Fragment } from "../../../codegen/sql/tree.js";
import type { Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import {
  call,
  cases,
  cast,
  collate,
  compare,
  concatenation,
  quoted,
} from "../../../codegen/sql/expressions/fragments.js";
import { atom, elementOf, reusingValue, strictly, textOf } from "../../../codegen/sql/expressions/operands.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";

/** Escapes keep the text the same under every client encoding and `standard_conforming_strings`. */
export function textLiteral(text: string): Fragment {
  const escaped = text.replace(/[^ -[\]-~]/gu, (character) => {
    const digits = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
    if ("\\\n\r\t".includes(character)) return JSON.stringify(character).slice(1, -1);
    return digits.length > 4 ? `\\U${digits.padStart(8, "0")}` : `\\u${digits.padStart(4, "0")}`;
  });
  return escaped === text ? quoted(text) : sql`E${quoted(escaped)}`;
}

export function inDefaultCollation(text: Fragment): Fragment {
  return collate(text, '"default"');
}

/** The array of what `convert` makes of each element. */
export function mapped(context: TemplateContext, list: Operand, convert: (element: Operand) => Fragment): Fragment {
  const [table, type] = [context.alias("element"), elementOf(list.type)];
  const element = convert({ type, sql: sql`${table}.v` });
  return strictly(
    context,
    [list],
    (whole) =>
      sql`ARRAY(SELECT ${element} FROM unnest(${whole.sql}) WITH ORDINALITY AS ${table}(v, n) ORDER BY ${table}.n)`,
  );
}

/** PostgreSQL's shortest digits leave out those that lie halfway between two doubles, such as 1e23. */
export function shortestDecimal(value: Fragment): Fragment {
  const rounded = [15, 16].map((digits) =>
    cast(call("to_char", value, `'9.${"9".repeat(digits - 1)}EEEE'`), "numeric"),
  );
  const shortest = cast(cast(value, "text"), "numeric");
  const far = sqlAt(Binding.comparison)`abs(${value}) NOT BETWEEN 1e15 AND 1e40`;
  return cases(
    [[far, shortest], ...rounded.map((decimal) => [compare(decimal, "=", value), decimal] as const)],
    shortest,
  );
}

export const floatText: Template = (context, operand) => {
  const decimal = reusingValue({ ...context, type: operand.type }, operand.sql, shortestDecimal);
  return context.dialect.share(context, [{ type: atom("Decimal"), sql: decimal }], ([value = decimal]) => {
    const scientific = call("to_char", value, `'9.${"9".repeat(16)}EEEE'`);
    const plain = sqlAt(Binding.or)`${value} = 0 OR abs(${value}) >= 1e-6 AND abs(${value}) < 1e21`;
    return cases(
      [[plain, cast(call("trim_scale", value), "text")]],
      call("regexp_replace", scientific, "'^ |[.]?0*(e.)0*'", textLiteral("\\1"), "'g'"),
    );
  });
};

/** Whether `to_json` writes an element as the language does. */
const hasExactJson: Readonly<Record<AtomName, boolean>> = {
  Int: true,
  Float: false,
  Decimal: false,
  Bool: true,
  String: true,
  Date: true,
  Timestamp: false,
  Uuid: true,
  Null: true,
};

export const listText: Template = (context, list) => {
  const { base } = elementOf(list.type);
  if (hasExactJson[base]) return cast(call("to_json", list.sql), "text");
  const texts = mapped(context, list, (element) => textOf(context, element));
  if (base !== "Float") return cast(call("to_json", texts), "text");
  return concatenation([sql`'['`, call("array_to_string", texts, "','", "'null'"), sql`']'`]);
};

const unicode = '"und-x-icu"';

/** ICU has only the full mappings, so letters go one by one, and those that would become several are put right. */
export const upper: Template = (context, text) => {
  const table = context.alias("letter");
  const letter = sql`${table}.v`;
  const several = call("translate", letter, textLiteral(iotaBelow.small), textLiteral(iotaBelow.capital));
  const one = explained(
    cases([[compare(sql`length(upper(${letter}))`, "=", "1"), call("upper", letter)]], several),
    "letter by letter, so that none becomes two",
  );
  const late = call("translate", text.sql, textLiteral(lateLetters), textLiteral(upperText(lateLetters)));
  const letters = sql`regexp_split_to_table(${collate(late, unicode)}, '') WITH ORDINALITY AS ${table}(v, n)`;
  return inDefaultCollation(sql`(SELECT string_agg(${one}, '' ORDER BY ${table}.n) FROM ${letters})`);
};

/** Of all letters, only İ and Σ have a full mapping that differs from the simple one. */
export const lower: Template = (_, text) =>
  inDefaultCollation(
    call(
      "lower",
      collate(
        call("translate", text.sql, textLiteral(`İΣ${upperText(lateLetters)}`), textLiteral(`iσ${lateLetters}`)),
        unicode,
      ),
    ),
  );
