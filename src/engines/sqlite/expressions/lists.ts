import type { AtomName, AtomType } from "../../../language/types.js";
import { sql, type Fragment } from "../../../codegen/sql/tree.js";
import type { Ordering, Rule, Scope, SomeOperators } from "../../../codegen/sql/expressions/dialect.js";
import { call, cases, compare, concatenation } from "../../../codegen/sql/expressions/fragments.js";
import { elementJson, keyedOrdering, orNullWord } from "../../../codegen/sql/expressions/json-lists.js";
import {
  elementOf,
  failingIf,
  reusing,
  reusingValue,
  strictly,
  typed,
} from "../../../codegen/sql/expressions/operands.js";
import { unchanged, widen } from "../../../codegen/sql/expressions/standard.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";

export const stopsAtNul = "rqlc: a String holds NUL (U+0000), at which SQLite stops; `rqlc run` can serve it";

function concatenate(...parts: Fragment[]): Fragment {
  return concatenation(parts);
}

function json(scope: Scope, element: Operand): Fragment {
  // `json_quote` makes the word of a null itself.
  const text = elementJson(scope, element, concatenate, (string) => call("json_quote", string));
  return element.type.base === "String" ? text : orNullWord(element, text);
}

/** The elements as rows, in order. The SQLite of `run` gives a String whole, but 3.40 cuts it at a NUL. */
function elementRows(scope: Scope, list: Operand): Fragment {
  if (scope.purpose === "run" || elementOf(list.type).base !== "String") return call("json_each", list.sql);
  const checked = reusing(scope, [list], ({ sql: text }) =>
    failingIf(scope, sql`instr(replace(${text}, '\\\\', ''), '\\u0000')`, stopsAtNul, text),
  );
  return call("json_each", checked);
}

/** What `convert` makes of each element, joined. */
function joinedElements(
  scope: Scope,
  list: Operand,
  separator: string,
  convert: (value: Fragment) => Fragment,
): Fragment {
  const table = scope.alias("element");
  return sql`(SELECT COALESCE(group_concat(${convert(sql`${table}.value`)}, '${separator}'), '') FROM ${elementRows(scope, list)} AS ${table})`;
}

/** A user's JSON array in the one spelling. */
export function storedList(scope: Scope, column: Fragment, element: AtomType): Fragment {
  const convert = (value: Fragment): Fragment =>
    json(scope, typed(scope.dialect.stored({ ...scope, type: element }, value), element));
  return strictly(scope, [typed(column, scope.type)], (list) =>
    concatenate(sql`'['`, joinedElements(scope, list, ",", convert), sql`']'`),
  );
}

/** A null element has the key `2`, which sorts after these. `!` sorts before any character that could follow instead. */
function elementKey(base: AtomName, value: Fragment): Fragment {
  if (base === "Int") return sql`printf('%d%016x', ${value} >= 0, ${value})`;
  return concatenate(sql`'1'`, call("hex", base === "Timestamp" ? call("rtrim", value, "'Z'") : value), sql`'!'`);
}

function listKey(scope: Scope, list: Operand): Fragment {
  const { base, nullable } = elementOf(list.type);
  if (base === "Float" || base === "Decimal") {
    if (scope.purpose === "run") return call("rqlc_numbers_key", list.sql);
    return scope.refuse(`SQLite's own SQL cannot order lists of ${base}s, though \`rqlc run\` can`);
  }
  const key = (value: Fragment): Fragment =>
    nullable || base === "Null"
      ? cases([[compare(value, "IS", "NULL"), "'2'"]], elementKey(base, value))
      : elementKey(base, value);
  return strictly(scope, [list], (whole) => joinedElements(scope, whole, "", key));
}

export function orderedByKey(key: Ordering["key"]): Ordering {
  return keyedOrdering(key, concatenate, (scope, carried) =>
    reusingValue(scope, carried, (text) => sql`substr(${text}, instr(${text}, ' ') + 1)`),
  );
}

export const listOrdering: Ordering = orderedByKey(listKey);

const append: Rule = (scope, list, element) => {
  // Text that came from a JSON function would go in as JSON, but `toString` of a list drops that mark.
  const plain = element.type.base === "Int" || element.type.base === "String";
  return call("json_insert", list.sql, "'$[#]'", plain ? element.sql : call("json", json(scope, element)));
};

const prepend: Rule = (scope, list, element) => {
  const rest = reusing(
    scope,
    [list],
    ({ sql: text }) => sql`CASE ${text} WHEN '[]' THEN ']' ELSE ',' || substr(${text}, 2) END`,
  );
  return concatenate(sql`'['`, json(scope, element), rest);
};

const contains: Rule = (scope, list, element) => {
  if (element.type.base !== "String") {
    // No other element has a comma in it, so searching the text is exact.
    const needle = concatenate(
      sql`','`,
      elementJson(scope, element, concatenate, (text) => text),
      sql`','`,
    );
    return compare(sql`instr(',' || trim(${list.sql}, '[]') || ',', ${needle})`, ">", "0");
  }
  const table = scope.alias("element");
  return strictly(
    scope,
    [list, element],
    (whole, part) =>
      sql`EXISTS (SELECT 1 FROM ${elementRows(scope, whole)} AS ${table} WHERE ${compare(sql`${table}.value`, "=", part.sql)})`,
  );
};

export const listOperators: SomeOperators = {
  "widen List": widen(unchanged),
  "toString List": (_, list) => concatenate(list.sql, sql`''`),
  "length List": (_, list) => call("json_array_length", list.sql),
  list: (scope, ...elements) => {
    const plain = ["Int", "String"].includes(elementOf(scope.type).base);
    return call("json_array", ...elements.map((element) => (plain ? element.sql : call("json", json(scope, element)))));
  },
  append,
  prepend,
  contains,
};
