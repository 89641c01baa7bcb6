import { at, known } from "../../../diagnostics/unreachable.js";
import type { Operator } from "../../../language/operators.js";
import { boolType, type ScalarType } from "../../../language/types.js";
import { sql, type Fragment } from "../tree.js";
import { orderKey } from "./comparison.js";
import type { Scope, ValueDialect } from "./dialect.js";
import { cases, compare } from "./fragments.js";
import { applied, failingIf, fromTruth, literalOf, reusing, ruleFor, sqlOf, testOf, typed } from "./operands.js";
import type { Operand, OutputRole, ValueContext, ValueSyntax } from "./syntax.js";

/** The operators that can give a value though an operand is null. */
const nullTolerant: ReadonlySet<Operator> = new Set<Operator>([
  "same",
  "and",
  "or",
  "if",
  "isNull",
  "coalesce",
  "least",
  "greatest",
  "list",
  "append",
  "prepend",
]);

function isNull({ type, constant }: Operand): boolean {
  return type.base === "Null" || constant === null;
}

/** The runtime rejects a misfit in the result, but could not tell one that has become text. */
function checkedText(scope: Scope, operand: Operand): Operand {
  const { base } = operand.type;
  const text = (value: Operand): Operand => applied(scope, "toString", [value], scope.type);
  const isMisfit = scope.dialect.misfits?.[base];
  if (!isMisfit || operand.constant !== undefined) return text(operand);
  const message = `rqlc: toString met a value that is no ${base}`;
  return typed(
    reusing(scope, [operand], (value) => failingIf(scope, isMisfit(value.sql), message, text(value).sql)),
    scope.type,
  );
}

function apply(scope: Scope, operator: Operator, operands: readonly Operand[]): Operand {
  const { type } = scope;
  if (type.base === "Null" || (!nullTolerant.has(operator) && operands.some(isNull)))
    return literalOf(scope, null, type);
  if (operator === "list") {
    const elements = operands.map(({ constant }) => constant);
    if (elements.every((element) => element !== undefined)) return literalOf(scope, elements, type);
  }
  return operator === "toString" ? checkedText(scope, at(operands, 0)) : applied(scope, operator, operands, type);
}

function output(scope: Scope, operand: Operand, role: OutputRole): Fragment {
  const rule = ruleFor(scope.dialect.outputs, role, operand);
  if (rule) return sqlOf(rule(scope, operand));
  // A cast could turn what is no Int into one, where the runtime should reject it.
  return role === "result" && operand.type.base === "Int" ? (operand.stored ?? operand.sql) : operand.sql;
}

function orderBy(scope: Scope, operand: Operand, descending: boolean): Fragment[] {
  // An integer in ORDER BY would name a column.
  if (operand.constant !== undefined) return [];
  const { nullsLast, sortKey, booleans } = scope.dialect;
  const exact = operand.indexKey?.ordered ?? orderKey(scope, operand);
  const key = sql`${sortKey?.(scope, exact) ?? exact}${descending ? " DESC" : ""}`;
  if (!operand.type.nullable) return [key];
  if (nullsLast) return [sql`${key} NULLS LAST`];
  // Such an engine takes null as the least value.
  const missing = compare(operand.stored ?? operand.sql, "IS", "NULL");
  return descending ? [key] : [booleans ? missing : cases([[missing, "1"]], "0"), key];
}

/** `emitted` is for SQL that must do without the functions that `run` gives its connection. */
export function buildSyntax(dialect: ValueDialect, emitted: ValueDialect = dialect): ValueSyntax {
  const scopeOf = (context: ValueContext, type: ScalarType): Scope => ({
    purpose: context.purpose,
    inView: context.inView,
    column: context.column,
    warn: (message) => context.warn(message),
    refuse: (message) => context.refuse(message),
    alias: (hint) => context.alias(hint),
    require: (setting) => context.require(setting),
    dialect: context.purpose === "emit" ? emitted : dialect,
    type,
    inPlace: false,
  });
  const { untypedCells } = dialect;
  return {
    literal: (value, type, context) => literalOf(scopeOf(context, type), value, type),
    placeholder(placeholder, type, context) {
      const scope = scopeOf(context, type);
      return { type, sql: scope.dialect.placeholder(scope, placeholder) };
    },
    stored(column, type, context) {
      const scope = scopeOf(context, type);
      const indexKey = untypedCells?.indexKey(scope, column);
      return { type, sql: scope.dialect.stored(scope, column), stored: column, ...(indexKey && { indexKey }) };
    },
    computed: (value, type) => ({ type, sql: value }),
    predicate: (test) => typed(fromTruth({ dialect, type: boolType }, test), boolType),
    apply: (operator, operands, type, context) => apply(scopeOf(context, type), operator, operands),
    aggregate(name, argument, type, context) {
      const scope = { ...scopeOf(context, type), inPlace: true };
      const operands = argument ? [argument] : [];
      return typed(known(ruleFor(scope.dialect.aggregates, name, operands[0]))(scope, ...operands), type);
    },
    condition(operand, context) {
      const scope = scopeOf(context, operand.type);
      const test = testOf(scope, isNull(operand) ? literalOf(scope, false, boolType) : operand);
      return untypedCells && operand.test ? untypedCells.keepingChecks(test) : test;
    },
    probes: untypedCells
      ? {
          write: (lookup, type, context) => untypedCells.probe(scopeOf(context, type), lookup),
          first: untypedCells.probingFirst,
        }
      : null,
    output: (operand, role, context) => output(scopeOf(context, operand.type), operand, role),
    orderBy: (operand, descending, context) => orderBy(scopeOf(context, operand.type), operand, descending),
    groupBy(operand, context) {
      const scope = scopeOf(context, operand.type);
      return scope.dialect.groupKeys?.(scope, operand) ?? [operand.sql];
    },
    storageType: (type) => dialect.storageType(type),
    bind: (value, type) => (value === null ? null : dialect.bind(value, type)),
  };
}
