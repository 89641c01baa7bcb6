// What the rules of every dialect do with operands.
import type { Operator } from "../../../language/operators.js";
import { at } from "../../../diagnostics/unreachable.js";
import type { AtomName, AtomType, ScalarType, Value } from "../../../language/types.js";
import { joined, sql, type Fragment } from "../tree.js";
import type { Rule, Rules, Scope, Spelled, ValueDialect } from "./dialect.js";
import { allOf, cases, compare, fitsIn, negation } from "./fragments.js";
import type { Operand } from "./syntax.js";

/** An operand longer than this is named rather than repeated, so that nesting grows the SQL only linearly. */
const repeatableLength = 240;

export const messages = {
  intOverflow: "rqlc: Int overflow",
  floatOverflow: "rqlc: Float overflow",
  dateRange: "rqlc: addDays left the years 0001 to 9999",
  mixedCase: "rqlc: a Uuid is stored in mixed case, which its column tells apart; store it in lower case",
} as const;

export function atom(base: AtomName, nullable = false): AtomType {
  return { base, nullable };
}

export function elementOf(type: ScalarType): AtomType {
  return type.base === "List" ? type.element : type;
}

export function typed(spelled: Spelled, type: ScalarType): Operand {
  return "kind" in spelled ? { type, sql: spelled } : { ...spelled, type };
}

export function sqlOf(spelled: Spelled): Fragment {
  return "kind" in spelled ? spelled : spelled.sql;
}

export function ruleFor<Name extends string>(rules: Rules<Name>, name: Name, first?: Operand): Rule | undefined {
  return (first && rules[`${name} ${first.type.base}`]) ?? rules[name];
}

export function literalOf(scope: Scope, value: Value, type: ScalarType): Operand {
  return { ...typed(scope.dialect.literal({ ...scope, type }, value), type), constant: value };
}

/** One operator in terms of another. */
export function applied(scope: Scope, operator: Operator, operands: readonly Operand[], type: ScalarType): Operand {
  const rule = ruleFor(scope.dialect.operators, operator, operands[0]);
  if (!rule) throw new Error(`${scope.dialect.title} has no rule for ${operator} of ${operands[0]?.type.base}`);
  return typed(rule({ ...scope, type }, ...operands), type);
}

export function textOf(scope: Scope, operand: Operand): Fragment {
  return applied(scope, "toString", [operand], atom("String", operand.type.nullable)).sql;
}

/** A text of rqlc's own, where the context gives it its type. */
export function bareText(scope: Scope, text: string): Fragment {
  return lightest(literalOf(scope, text, atom("String")));
}

export function lightest(operand: Operand): Fragment {
  return operand.bare ?? operand.sql;
}

/** Operands that the engine brings to one type. Literals lose their casts, but for one if all are literals. */
export function together(
  operands: readonly Operand[],
  spell: (operand: Operand) => Fragment = (o) => o.sql,
): Fragment[] {
  const allBare = operands.every(({ bare }) => bare);
  return operands.map((operand, index) => (allBare && index === 0 ? operand.sql : (operand.bare ?? spell(operand))));
}

/** For a template that mentions its operands more than once. */
export function reusing(
  scope: Scope,
  operands: readonly Operand[],
  use: (...operands: Operand[]) => Fragment,
): Fragment {
  if (scope.inPlace || operands.every((operand) => fitsIn(operand.sql, repeatableLength))) return use(...operands);
  const named = operands.filter(({ bare }) => !bare || !fitsIn(bare, repeatableLength));
  if (named.length === 0) return use(...operands);
  return scope.dialect.share(scope, named, (names) =>
    use(...operands.map((o) => (named.includes(o) ? { type: o.type, sql: at(names, named.indexOf(o)) } : o))),
  );
}

/** The same for one fragment of the scope's type. */
export function reusingValue(scope: Scope, value: Fragment, use: (value: Fragment) => Fragment): Fragment {
  return reusing(scope, [{ type: scope.type, sql: value }], (operand) => use(operand.sql));
}

/**
 * Names operands in a derived table, where the engine lets one mention the rows around it.
 * `ending` follows its columns, and `as` stands before its alias.
 */
export function shareBySubquery(ending = "", as = " AS "): ValueDialect["share"] {
  return (scope, operands, use) => {
    const table = scope.alias("t");
    const columns = operands.map((operand, index) => sql`${operand.sql} AS v${String(index + 1)}`);
    const names = operands.map((_, index) => sql`${table}.v${String(index + 1)}`);
    return sql`(SELECT ${use(names)} FROM (SELECT ${joined(columns, ", ")}${ending})${as}${table})`;
  };
}

/** Null where an operand is, for a template that would give something else. */
export function strictly(
  scope: Scope,
  operands: readonly Operand[],
  use: (...operands: Operand[]) => Fragment,
): Fragment {
  if (!operands.some(({ type }) => type.nullable)) return use(...operands);
  return reusing(scope, operands, (...shared) => {
    const present = shared.filter(({ type }) => type.nullable).map((operand) => compare(operand.sql, "IS NOT", "NULL"));
    return cases([[allOf(present), use(...shared)]]);
  });
}

/** The value, unless the test holds: then an error. */
export function failingIf(scope: Scope, test: Fragment, message: string, value: Fragment): Fragment {
  return cases([[test, scope.dialect.fail(scope, message, value)]], value);
}

export function truthOf(scope: Scope, operand: Operand): Fragment {
  return operand.truth ?? (scope.dialect.booleans ? operand.sql : compare(operand.sql, "=", "1"));
}

export function testOf(scope: Scope, operand: Operand): Fragment {
  return operand.test ?? truthOf(scope, operand);
}

/** A predicate as a Bool. */
export function fromTruth(scope: Pick<Scope, "dialect" | "type">, truth: Fragment): Omit<Operand, "type"> {
  if (scope.dialect.booleans) return { sql: truth };
  const value = scope.type.nullable
    ? cases([
        [truth, "1"],
        [negation(truth), "0"],
      ])
    : cases([[truth, "1"]], "0");
  return { sql: value, truth };
}
