// MySQL spells most expressions as MariaDB does. The lists here say which, so that nothing new is inherited unchecked.
import type { Template, Templates, TypeHandling, ValueDialect } from "../../../codegen/sql/expressions/dialect.js";
import type { ItemOperator, ListOperator } from "../../../codegen/sql/expressions/json-lists.js";
import type { StandardAggregate, StandardOperator } from "../../../codegen/sql/expressions/standard.js";
import { decimals } from "../../mariadb/bind.js";
import { dialectOf } from "../../mariadb/expressions/index.js";
import { mysqlJson } from "../json.js";
import { Binding } from "../../../codegen/sql/tree.js";
import type { DateOperator } from "../../../codegen/sql/expressions/dates.js";
import { asDecimal, placesOf, powerOfTen, type RoundingOperator } from "../../../codegen/sql/expressions/rounding.js";
import type { SearchOperator } from "../../../codegen/sql/expressions/strings.js";
import { call, compare, infix, minus, times } from "../../../codegen/sql/expressions/fragments.js";
import { checkedResult } from "../../../codegen/sql/expressions/arithmetic.js";
import { failingIf, reusing, sqlOf } from "../../../codegen/sql/expressions/operands.js";

type SharedOperator =
  | StandardOperator
  | ListOperator
  | ItemOperator
  | SearchOperator
  | DateOperator
  | Exclude<RoundingOperator, "roundedQuotient">
  | "substring"
  | "lower"
  | "upper"
  | "length";

type SharedType = "Int" | "Float" | "Decimal" | "Bool" | "String" | "Date" | "Timestamp" | "Uuid" | "List" | "Null";

interface SharedWithMariadb extends Omit<ValueDialect, "operators" | "aggregates" | "types"> {
  readonly operators: Templates<SharedOperator>;
  readonly aggregates: Templates<StandardAggregate>;
  readonly types: Readonly<Record<SharedType, TypeHandling>>;
}

const shared: SharedWithMariadb = dialectOf({
  title: "MySQL",
  splitsGroups: false,
  cachesSubqueries: false,
  readsInAnyZone: false,
  hasNaturalSort: false,
  exactCollation: "utf8mb4_0900_bin",
  caseCollation: "utf8mb4_0900_as_cs",
  ...mysqlJson,
});

/**
 * By the manual a quotient is rounded at 30 places, and so would be rounded twice. Without its remainder the dividend
 * gives a quotient that ends after one more place than is wanted.
 */
const roundedQuotient: Template = (context, dividend, by, places) =>
  reusing(context, [asDecimal(context, dividend), asDecimal(context, by)], ({ sql: a }, { sql: b }) => {
    const digits = placesOf(places) + 1;
    const room = String(decimals.scale - digits);
    const unit = times(call("NULLIF", call("TRUNCATE", b, room), "0"), powerOfTen(-digits));
    const quotient = infix(minus(a, call("MOD", a, unit)), "/", b, Binding.product);
    const rounded = sqlOf(checkedResult(context, call("ROUND", quotient, places.sql)));
    const message = `rqlc: this divisor has more than ${room} digits after the point`;
    return failingIf(context, compare(call("TRUNCATE", b, room), "<>", b), message, rounded);
  });

export const mysql: ValueDialect = { ...shared, operators: { ...shared.operators, roundedQuotient } };
