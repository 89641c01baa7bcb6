// SQLite's own SQL in place of a call of one of rqlc's functions. Each gives what the function would, or an error.
import { typeFrom } from "../functions.js";
import { decimalFrom, decimalKey, floatFrom, shortestDigits } from "./decimals.js";
import { listFrom, numbersKey } from "./lists.js";
import { failing, hasNoNul, inSteps, lackOfFunctions, provided } from "./text.js";
import { timestampFrom } from "./timestamps.js";

/** Takes the SQL of the call's arguments. Gives undefined for a call that it cannot replace. */
type StandIn = (...args: string[]) => string | undefined;

export const misfitWords = "holds a value that does not fit its type";

const qualifiedColumn = /^(?:\w+|"(?:[^"]|"")*")\.(?:\w+|"(?:[^"]|"")*")$/;

/** Writes any argument but a column only once, since it may be long or hold a placeholder. */
function sharing(argument: string, use: (value: string) => string): string {
  return qualifiedColumn.test(argument) ? use(argument) : inSteps([{ rqlc_value: argument }], use("rqlc_value"));
}

/** Null for a null argument, and `failure` where `compute` gives null for another. */
function orFailing(argument: string, compute: (value: string) => string, failure: string): string {
  return sharing(argument, (value) => provided([`${value} IS NOT NULL`], `COALESCE(${compute(value)}, ${failure})`));
}

function decimalCell(cell: string, label: string): string {
  const problem = `the column \`${label}\` holds a floating-point number that is very small or has over 15 digits`;
  const advice = "declare it Float, or store it as text";
  const refusal = failing(`${problem}, which SQLite cannot read exactly as a Decimal, ${lackOfFunctions}: ${advice}`);
  return `CASE typeof(${cell}) WHEN 'integer' THEN ${cell} || ''
    WHEN 'real' THEN COALESCE(${shortestDigits(cell)}, iif(abs(${cell}) < 9e999, ${refusal}, NULL))
    WHEN 'text' THEN ${provided([hasNoNul(cell)], decimalFrom(cell))} END`;
}

/** The column's name and its type come as literals. A name with a control character comes as an expression around one. */
function stored(argument: string, typeLiteral: string, labelLiteral: string): string {
  const typeName = typeLiteral.slice(1, -1);
  const type = typeFrom(typeName);
  const label = /'((?:[^']|'')*)'/.exec(labelLiteral)?.[1] ?? "";
  const message = `the column \`${label}\` ${misfitWords} ${typeName.replace(/\?$/, "")}`;
  const misfit = failing(message);
  const ifText = (cell: string, value: string): string => provided([`typeof(${cell}) = 'text'`, hasNoNul(cell)], value);
  if (type.base === "Decimal") return orFailing(argument, (cell) => decimalCell(cell, label), misfit);
  if (type.base === "List")
    return orFailing(argument, (cell) => ifText(cell, listFrom(cell, type.element, label, misfit)), misfit);
  if (type.base !== "Timestamp") return misfit; // A statement reads the others itself, and calls only for a misfit.
  const advice = "; `rqlc schema` prints how to declare seconds or milliseconds since 1970";
  const read = (cell: string): string =>
    `iif(typeof(${cell}) IN ('integer', 'real'), ${failing(message + advice)}, ${ifText(cell, timestampFrom(cell))})`;
  return orFailing(argument, read, misfit);
}

function changingCase(name: "lower" | "upper"): StandIn {
  const isAscii = (text: string): string => `json_quote(${text}) NOT GLOB '*[^ -' || char(127) || ']*'`;
  const problem = `\`${name}\` met a character beyond ASCII, whose case SQLite cannot change, ${lackOfFunctions}`;
  const refusal = failing(`${problem}: change the case in the application, or run on better-sqlite3`);
  return (argument) => orFailing(argument, (text) => provided([isAscii(text)], `${name}(${text})`), refusal);
}

/** A statement calls these only for a String with a NUL. The arguments stay, for their placeholders. */
const pastNul: StandIn = (...args) =>
  `COALESCE(${failing(`a String holds NUL (U+0000), at which SQLite stops, ${lackOfFunctions}`)}, ${args.join(", ")})`;

const longDecimal = `SQLite cannot make an exact Float of a number that is very small or has over 15 digits, ${lackOfFunctions}`;

export const standIns: Readonly<Record<string, StandIn>> = {
  rqlc_stored: stored,
  rqlc_decimal_key: (argument) => sharing(argument, decimalKey),
  rqlc_numbers_key: (argument) => sharing(argument, numbersKey),
  // Only negation.
  rqlc_decimal_subtract: (from, argument) =>
    from === "'0'"
      ? sharing(
          argument,
          (value) => `iif(${value} GLOB '-*' OR ${value} GLOB '0', ltrim(${value}, '-'), '-' || ${value})`,
        )
      : undefined,
  rqlc_decimal_to_float: (argument) => orFailing(argument, floatFrom, failing(longDecimal)),
  rqlc_lower: changingCase("lower"),
  rqlc_upper: changingCase("upper"),
  rqlc_length: pastNul,
  rqlc_substr: pastNul,
  rqlc_replace: pastNul,
  // It stops a statement that never ends, and a driver without functions runs those by iteration.
  rqlc_guard: (...args) => `coalesce(1, ${args.join(", ")})`,
};
