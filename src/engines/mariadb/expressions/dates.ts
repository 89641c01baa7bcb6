// Dates and Timestamps on MariaDB and MySQL.
import { Binding, explained, sql, sqlAt, tight, type Fragment } from "../../../codegen/sql/tree.js";
import { equal, ordered } from "../../../codegen/sql/expressions/comparison.js";
import { dateFields, type DateOperator } from "../../../codegen/sql/expressions/dates.js";
import type { Template, Templates, TypedTemplates } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, call, cases, cast, compare } from "../../../codegen/sql/expressions/fragments.js";
import { failingIf, messages, reusing, sqlOf } from "../../../codegen/sql/expressions/operands.js";
import { converted, standardOperators, type StandardOperator } from "../../../codegen/sql/expressions/standard.js";
import type { Comparison } from "../../../codegen/sql/expressions/time-forms.js";
import { sameUnhashed } from "./equality.js";
import { failingIfNull } from "./text.js";
import { comparingTimestamps, type TimeFlavour } from "./timestamps.js";

export function hasZeroPart(moment: Fragment): Fragment {
  return compare(sql`YEAR(${moment}) * MONTH(${moment}) * DAY(${moment})`, "=", "0");
}

/** A zero date sorts before all others, so a range would take it for a day long ago. */
function withoutZeroDates(symbol: string): Template {
  return (context, ...operands) => {
    const range = sqlOf(ordered(symbol)(context, ...operands));
    const checks = operands.flatMap(({ stored: column }) =>
      column
        ? [
            explained(
              failingIf(context, hasZeroPart(column), "rqlc: a column holds a zero date, which has no order", sql`1`),
              "a zero date would count as a day long ago",
            ),
          ]
        : [],
    );
    return allOf([range, ...checks]);
  };
}

/** Out of range, the engine gives null or the year 0. */
function moving(operator: "addDays" | "addMonths", unit: string): Template {
  return (context, ...operands) =>
    reusing(context, operands, (...shared) =>
      failingIfNull(context, shared, messages.dateRange(operator), (moment, count) => {
        const moved = sqlAt(
          Binding.sum,
        )`${tight(moment.sql, Binding.sum)} + INTERVAL ${tight(count.sql, Binding.unary)} ${unit}`;
        return cases([[compare(call("YEAR", moved), ">", "0"), moved]]);
      }),
    );
}

export function timestampComparisons(flavour: TimeFlavour): TypedTemplates<Comparison> {
  const range = (symbol: string): Template => comparingTimestamps(flavour, symbol, withoutZeroDates(symbol));
  return {
    "equal Timestamp": comparingTimestamps(flavour, "=", equal),
    "notEqual Timestamp": comparingTimestamps(flavour, "<>", standardOperators.notEqual),
    "same Timestamp": comparingTimestamps(flavour, "<=>", sameUnhashed),
    "less Timestamp": range("<"),
    "lessOrEqual Timestamp": range("<="),
    "greater Timestamp": range(">"),
    "greaterOrEqual Timestamp": range(">="),
  };
}

export const dateOperators: Templates<DateOperator> & TypedTemplates<StandardOperator> = {
  ...dateFields((field, moment) => call(field.toUpperCase(), moment)),
  "less Date": withoutZeroDates("<"),
  "lessOrEqual Date": withoutZeroDates("<="),
  "greater Date": withoutZeroDates(">"),
  "greaterOrEqual Date": withoutZeroDates(">="),
  addDays: moving("addDays", "DAY"),
  addMonths: moving("addMonths", "MONTH"),
  toDate: converted,
  startOfMonth: (_, moment) => cast(call("DATE_FORMAT", moment.sql, "'%Y-%m-01'"), "DATE"),
  daysBetween: (_, from, to) => call("DATEDIFF", to.sql, from.sql),
};
