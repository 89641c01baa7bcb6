import { at, known } from "../../../diagnostics/unreachable.js";
import { type Operator, isStrict } from "../../../language/operators.js";
import { boolType, type ScalarType } from "../../../language/types.js";
import {
  conversionOf,
  convertedColumn,
  convertedExtreme,
  orderedCell,
  servedByIndex,
} from "../conversions/conversion.js";
import { joined, sql, type Fragment } from "../tree.js";
import { orderKey } from "./comparison.js";
import type { ListElements, TemplateContext, ValueDialect } from "./dialect.js";
import { anyOf, cases, compare } from "./fragments.js";
import { knownColumn } from "./known-columns.js";
import {
  applied,
  elementOf,
  failingIf,
  fromTruth,
  literalOf,
  reusing,
  sqlOf,
  templateFor,
  testOf,
  typed,
  handlingOf,
} from "./operands.js";
import type { Operand, OutputRole, ValueContext, Sorted, ValueSyntax } from "./syntax.js";
import { refuseLists } from "./unsupported.js";

function isNull({ type, constant }: Operand): boolean {
  return type.base === "Null" || constant === null;
}

/** The runtime rejects an invalid value, such as NaN or a zero date, in the result. These could make a valid one of it. */
const hidingInvalid: ReadonlySet<Operator> = new Set([
  "toString",
  "year",
  "month",
  "day",
  "startOfMonth",
  "daysBetween",
]);

function checkedOperands(context: TemplateContext, operator: Operator, operands: readonly Operand[]): Operand {
  const { base } = at(operands, 0).type;
  const { isInvalid } = handlingOf(context, at(operands, 0).type);
  if (!isInvalid || operands.every(({ constant }) => constant !== undefined))
    return applied(context, operator, operands, context.type);
  const checked = reusing(context, operands, (...shared) => {
    const tests = shared.filter(({ constant }) => constant === undefined).map((operand) => isInvalid(operand.sql));
    const { sql: value } = applied(context, operator, shared, context.type);
    return failingIf(context, anyOf(tests), `rqlc: ${operator} met a value that is no ${base}`, value);
  });
  return typed(checked, context.type);
}

function apply(context: TemplateContext, operator: Operator, operands: readonly Operand[]): Operand {
  const { type } = context;
  if (type.base === "Null" || (isStrict(operator) && operands.some(isNull))) return literalOf(context, null, type);
  if (operator === "list") {
    const elements = operands.map(({ constant }) => constant);
    if (elements.every((element) => element !== undefined)) return literalOf(context, elements, type);
  }
  return hidingInvalid.has(operator)
    ? checkedOperands(context, operator, operands)
    : servedByIndex(context, operator, operands, applied(context, operator, operands, type));
}

function listsOf(context: TemplateContext): ListElements {
  return context.dialect.elements ?? refuseLists(context);
}

function output(context: TemplateContext, operand: Operand, role: OutputRole): Fragment {
  const { outputs } = context.dialect;
  const template = outputs[`${role} ${operand.type.base}`] ?? outputs[role];
  if (template) return sqlOf(template(context, operand));
  // A cast could turn what is no Int into one, where the runtime should reject it.
  return role === "result" && operand.type.base === "Int" ? (operand.stored ?? operand.sql) : operand.sql;
}

function orderBy(context: TemplateContext, operand: Operand, descending: boolean, sorted: Sorted): Fragment[] {
  // An integer in ORDER BY would name a column.
  if (operand.constant !== undefined) return [];
  const { nullsLast, sortKey, booleans } = context.dialect;
  const stored = handlingOf(context, operand.type).sortsAsStored && operand.stored;
  const exact = stored ?? orderedCell(operand) ?? operand.indexKey?.ordered ?? orderKey(context, operand);
  const key = sql`${sortKey?.(context, exact) ?? exact}${descending ? " DESC" : ""}`;
  if (!operand.type.nullable) return [key];
  if (nullsLast) return [sql`${key} NULLS LAST`];
  // An engine without NULLS LAST takes null as the least value. MariaDB's GROUP_CONCAT takes it as 0 or as empty.
  const missing = compare(operand.stored ?? orderedCell(operand) ?? operand.sql, "IS", "NULL");
  return descending && sorted === "rows" ? [key] : [booleans ? missing : cases([[missing, "1"]], "0"), key];
}

/** `emitted` is for SQL that must do without the functions that `run` gives its connection. */
export function buildSyntax(dialect: ValueDialect, emitted: ValueDialect = dialect): ValueSyntax {
  const contextOf = (caller: ValueContext, type: ScalarType): TemplateContext => ({
    purpose: caller.purpose,
    carriesSettings: caller.carriesSettings,
    column: caller.column,
    storage: caller.storage,
    cell: caller.cell,
    rewriteText: caller.rewriteText,
    warn: (message) => caller.warn(message),
    refuse: (message) => caller.refuse(message),
    alias: (hint) => caller.alias(hint),
    require: (setting) => caller.require(setting),
    dialect: caller.purpose === "emit" ? emitted : dialect,
    type,
    inPlace: false,
  });
  const { untypedCells } = dialect;
  return {
    literal: (value, type, caller) => literalOf(contextOf(caller, type), value, type),
    placeholder(placeholder, type, caller) {
      const context = contextOf(caller, type);
      return { ...typed(context.dialect.placeholder(context, placeholder), type), isParam: true, invariant: true };
    },
    stored(name, type, caller) {
      const column: Fragment = ["String", "List"].includes(type.base) ? { ...name, isStoredText: true } : name;
      const context = contextOf(caller, type);
      const conversion = conversionOf(context);
      if (conversion) return convertedColumn(context, conversion, column);
      const ofKnownStorage = knownColumn(context, column);
      if (ofKnownStorage) return ofKnownStorage;
      const indexKey = untypedCells?.indexKey(context, column);
      const value = context.dialect.stored(context, column);
      return { type, sql: value, stored: column, storage: caller.storage, ...(indexKey && { indexKey }) };
    },
    hidesIndex(type, storage) {
      const conversion = conversionOf({ dialect, type, storage });
      return conversion !== undefined && !conversion.key;
    },
    computed: (value, type) => ({ type, sql: value }),
    predicate: (test) => typed(fromTruth({ dialect, type: boolType }, test), boolType),
    apply(operator, operands, type, caller) {
      const result = apply(contextOf(caller, type), operator, operands);
      return operands.every(({ invariant }) => invariant) ? { ...result, invariant: true } : result;
    },
    aggregate(name, argument, type, caller, order = []) {
      const context = { ...contextOf(caller, type), inPlace: true };
      if (name === "toList") {
        const orderBy = order.length > 0 ? sql` ORDER BY ${joined(order, ", ")}` : sql``;
        return { type, sql: listsOf(context).gather(context, known(argument ?? undefined), orderBy) };
      }
      const best = argument && convertedExtreme(context, name, argument);
      if (best) return best;
      const operands = argument ? [argument] : [];
      return typed(templateFor(context.dialect.aggregates, name, operands[0])(context, ...operands), type);
    },
    elementTypes: dialect.elements?.types ?? [],
    elements(list, alias, wanted, caller) {
      const context = contextOf(caller, elementOf(list.type));
      return listsOf(context).rows(context, list, alias, wanted);
    },
    condition(operand, caller) {
      const context = contextOf(caller, operand.type);
      const test = testOf(context, isNull(operand) ? literalOf(context, false, boolType) : operand);
      return untypedCells && operand.test ? untypedCells.keepingChecks(test) : test;
    },
    output: (operand, role, caller) => output(contextOf(caller, operand.type), operand, role),
    orderBy: (operand, descending, caller, sorted) =>
      orderBy(contextOf(caller, operand.type), operand, descending, sorted),
    groupBy(operand, caller) {
      const context = contextOf(caller, operand.type);
      return context.dialect.groupKeys?.(context, operand) ?? [operand.sql];
    },
    storageType: (type) => dialect.storageType(type),
    keptTimeForm: dialect.keptTimeForm ?? (() => "utc"),
  };
}
