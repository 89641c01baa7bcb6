// What the templates of every dialect do with operands.
import type { Operator } from "../../../language/operators.js";
import { at } from "../../../diagnostics/unreachable.js";
import type { AtomName, AtomType, ScalarType, Value } from "../../../language/types.js";
import { explained, joined, sql, type Fragment } from "../tree.js";
import type {
  Template,
  Templates,
  TemplateContext,
  SqlForms,
  ValueDialect,
  TypedTemplates,
  TypeHandling,
} from "./dialect.js";
import { allOf, cases, compare, fitsIn, negation } from "./fragments.js";
import type { Operand } from "./syntax.js";

/** An operand longer than this is named rather than repeated, so that nesting grows the SQL only linearly. */
const repeatableLength = 240;

export const messages = {
  intOverflow: "rqlc: Int overflow",
  floatOverflow: "rqlc: Float overflow",
  dateRange: (operator: "addDays" | "addMonths") => `rqlc: ${operator} left the years 0001 to 9999`,
  mixedCase: "rqlc: a Uuid is stored in mixed case, which its column tells apart; store it in lower case",
} as const;

export function atom(base: AtomName, nullable = false): AtomType {
  return { base, nullable };
}

export function elementOf(type: ScalarType): AtomType {
  return type.base === "List" ? type.element : type;
}

export function typed(spelled: SqlForms, type: ScalarType): Operand {
  return "kind" in spelled ? { type, sql: spelled } : { ...spelled, type };
}

export function sqlOf(spelled: SqlForms): Fragment {
  return "kind" in spelled ? spelled : spelled.sql;
}

/** The template for the first operand's type, if there is one, and otherwise the general one. */
export function templateFor<Name extends string>(templates: Templates<Name>, name: Name, first?: Operand): Template {
  const byType: TypedTemplates<Name> = templates;
  const general: Readonly<Record<Name, Template>> = templates;
  return (first && byType[`${name} ${first.type.base}`]) ?? general[name];
}

export function handlingOf({ dialect }: TemplateContext, { base }: ScalarType): TypeHandling {
  return dialect.types[base];
}

export function literalOf(context: TemplateContext, value: Value, type: ScalarType): Operand {
  return { ...typed(context.dialect.literal({ ...context, type }, value), type), constant: value, invariant: true };
}

/** Spells an operation by the dialect's template, so that one template can build on another. */
export function applied(
  context: TemplateContext,
  operator: Operator,
  operands: readonly Operand[],
  type: ScalarType,
): Operand {
  const template =
    operator === "toString"
      ? handlingOf(context, at(operands, 0).type).toText
      : templateFor(context.dialect.operators, operator, operands[0]);
  return typed(template({ ...context, type }, ...operands), type);
}

export function textOf(context: TemplateContext, operand: Operand): Fragment {
  return applied(context, "toString", [operand], atom("String", operand.type.nullable)).sql;
}

/** A string literal without a cast, for where the surrounding SQL gives it its type. */
export function bareText(context: TemplateContext, text: string): Fragment {
  return withoutCast(literalOf(context, text, atom("String")));
}

/** A literal without its cast; any other operand as it is. */
export function withoutCast(operand: Operand): Fragment {
  return operand.bare ?? operand.sql;
}

/** Operands that the engine brings to one type. Literals lose their casts, but for one if all are literals. */
export function withCommonType(
  operands: readonly Operand[],
  spell: (operand: Operand) => Fragment = (o) => o.sql,
): Fragment[] {
  const allBare = operands.every(({ bare }) => bare);
  return operands.map((operand, index) => (allBare && index === 0 ? operand.sql : (operand.bare ?? spell(operand))));
}

/** For a template that mentions its operands more than once: long ones are computed once and given names. */
export function reusing(
  context: TemplateContext,
  operands: readonly Operand[],
  use: (...operands: Operand[]) => Fragment,
): Fragment {
  if (context.inPlace || operands.every((operand) => fitsIn(operand.sql, repeatableLength))) return use(...operands);
  const named = operands.filter(({ bare }) => !bare || !fitsIn(bare, repeatableLength));
  if (named.length === 0) return use(...operands);
  return context.dialect.share(context, named, (names) =>
    use(...operands.map((o) => (named.includes(o) ? { type: o.type, sql: at(names, named.indexOf(o)) } : o))),
  );
}

/** `reusing` for one fragment, which has the context's type. */
export function reusingValue(context: TemplateContext, value: Fragment, use: (value: Fragment) => Fragment): Fragment {
  return reusing(context, [{ type: context.type, sql: value }], (operand) => use(operand.sql));
}

/**
 * Names operands in a derived table, where the engine lets one mention the rows around it.
 * `ending` follows its columns, and `as` stands before its alias.
 */
export function shareBySubquery(ending = "", as = " AS "): ValueDialect["share"] {
  return (context, operands, use) => {
    const table = context.alias("t");
    const columns = operands.map((operand, index) => sql`${operand.sql} AS v${String(index + 1)}`);
    const names = operands.map((_, index) => sql`${table}.v${String(index + 1)}`);
    const comment = `names a long operand, so that it is written once${ending && `, and with${ending} computed once`}`;
    return explained(sql`(SELECT ${use(names)} FROM (SELECT ${joined(columns, ", ")}${ending})${as}${table})`, comment);
  };
}

/** Null where an operand is, for a template that would give something else. */
export function strictly(
  context: TemplateContext,
  operands: readonly Operand[],
  use: (...operands: Operand[]) => Fragment,
): Fragment {
  if (!operands.some(({ type }) => type.nullable)) return use(...operands);
  return reusing(context, operands, (...shared) => {
    const present = shared.filter(({ type }) => type.nullable).map((operand) => compare(operand.sql, "IS NOT", "NULL"));
    return cases([[allOf(present), use(...shared)]]);
  });
}

/** The value, unless the test holds: then an error. */
export function failingIf(context: TemplateContext, test: Fragment, message: string, value: Fragment): Fragment {
  return cases([[test, context.dialect.fail(context, message, value)]], value);
}

export function truthOf(context: TemplateContext, operand: Operand): Fragment {
  return operand.truth ?? (context.dialect.booleans ? operand.sql : compare(operand.sql, "=", "1"));
}

export function testOf(context: TemplateContext, operand: Operand): Fragment {
  return operand.test ?? truthOf(context, operand);
}

/** A predicate as a Bool. */
export function fromTruth(context: Pick<TemplateContext, "dialect" | "type">, truth: Fragment): Omit<Operand, "type"> {
  if (context.dialect.booleans) return { sql: truth };
  const value = context.type.nullable
    ? cases([
        [truth, "1"],
        [negation(truth), "0"],
      ])
    : cases([[truth, "1"]], "0");
  return { sql: value, truth };
}
