// SQLite's own SQL in place of a call of one of rqlc's functions. Each gives what the function would, or an error.
import { typeFrom } from "../functions.js";
import { decimalFrom, decimalKey, floatFrom } from "./decimals.js";
import { listFrom, numbersKey } from "./lists.js";
import { failing, ifText, lackOfFunctions, provided, Steps } from "./text.js";
import { timestampFrom } from "./timestamps.js";

/** Takes the SQL of the call's arguments. Gives undefined for a call that it cannot replace. */
type StandIn = (...args: string[]) => string | undefined;

/** Adds the steps that it needs, and gives its result. */
type Computation = (steps: Steps, input: string) => string;

export const misfitWords = "holds a value that does not fit its type";

/** With a `failure`, a null result is an error unless the argument is null too. */
function computed(argument: string, compute: Computation, failure?: string): string {
  const steps = new Steps(argument);
  const result = compute(steps, "input");
  return steps.select(failure ? `COALESCE(${result}, ${provided(["input IS NOT NULL"], failure)})` : result);
}

/** A REAL stands for its shortest digits. SQLite cannot find those, but no two sets of 15 digits give the same double. */
function decimalCell(label: string): Computation {
  const problem = `the column \`${label}\` holds a floating-point number that is very small or has over 15 digits`;
  const advice = "declare it Float, or store it as text";
  const refusal = failing(`${problem}, which SQLite cannot read exactly as a Decimal, ${lackOfFunctions}: ${advice}`);
  return (steps, cell) => {
    steps.add({
      text: `CASE typeof(${cell}) WHEN 'integer' THEN ${cell} || '' WHEN 'real' THEN printf('%.14e', ${cell})
        ELSE ${ifText(cell)} END`,
    });
    const decimal = decimalFrom(steps, "text");
    const differs = `typeof(${cell}) = 'real' AND ${decimal} IS NOT NULL AND ${floatFrom(steps, decimal)} IS NOT ${cell}`;
    return `iif(${differs}, ${refusal}, ${decimal})`;
  };
}

function fromText(read: Computation): Computation {
  return (steps, cell) => {
    steps.add({ text: ifText(cell) });
    return read(steps, "text");
  };
}

/** The column's name and its type come as literals. A name with a control character comes as an expression around one. */
function stored(cell: string, typeLiteral: string, labelLiteral: string): string {
  const typeName = typeLiteral.slice(1, -1);
  const type = typeFrom(typeName);
  const label = /'((?:[^']|'')*)'/.exec(labelLiteral)?.[1] ?? "";
  const message = `the column \`${label}\` ${misfitWords} ${typeName.replace(/\?$/, "")}`;
  if (type.base === "Decimal") return computed(cell, decimalCell(label), failing(message));
  if (type.base === "List") {
    const read: Computation = (steps, text) => listFrom(steps, text, type.element, label);
    return computed(cell, fromText(read), failing(message));
  }
  // A statement reads the other types itself, and calls the function only for a misfit.
  if (type.base !== "Timestamp") return failing(message);
  const advice = "'; `rqlc schema` prints how to declare seconds or milliseconds since 1970'";
  return computed(cell, fromText(timestampFrom), failing(message, `iif(typeof(input) = 'text', '', ${advice})`));
}

function changingCase(name: "lower" | "upper"): StandIn {
  const problem = `\`${name}\` met a character beyond ASCII, whose case SQLite cannot change, ${lackOfFunctions}`;
  const refusal = failing(`${problem}: change the case in the application, or run on better-sqlite3`);
  const change: Computation = (_, text) =>
    provided([`json_quote(${text}) NOT GLOB '*[^ -' || char(127) || ']*'`], `${name}(${text})`);
  return (argument) => computed(argument, change, refusal);
}

const negated: Computation = (_, value) =>
  `iif(${value} GLOB '-*' OR ${value} GLOB '0', ltrim(${value}, '-'), '-' || ${value})`;

/** A statement calls these only for a String with a NUL. The arguments stay, for their placeholders. */
const pastNul: StandIn = (...args) =>
  `COALESCE(${failing(`a String holds NUL (U+0000), at which SQLite stops, ${lackOfFunctions}`)}, ${args.join(", ")})`;

const longDecimal = `SQLite cannot make an exact Float of a number that is very small or has over 15 digits, ${lackOfFunctions}`;

export const standIns: Readonly<Record<string, StandIn>> = {
  rqlc_stored: stored,
  rqlc_decimal_key: (argument) => computed(argument, decimalKey),
  rqlc_numbers_key: (argument) => computed(argument, numbersKey),
  rqlc_decimal_subtract: (from, argument) => (from === "'0'" ? computed(argument, negated) : undefined),
  rqlc_decimal_to_float: (argument) => computed(argument, floatFrom, failing(longDecimal)),
  rqlc_lower: changingCase("lower"),
  rqlc_upper: changingCase("upper"),
  rqlc_length: pastNul,
  rqlc_substr: pastNul,
  rqlc_replace: pastNul,
  // It stops a statement that never ends, and a driver without functions runs those by iteration.
  rqlc_guard: (...args) => `coalesce(1, ${args.join(", ")})`,
};
