// Types as the user writes them, and checking a denotation against one.
import { type Span, textOf } from "../diagnostics/span.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { at, unreachable } from "../diagnostics/unreachable.js";
import { quote } from "../diagnostics/wording.js";
import { atomNames, baseTypes, typeTraits } from "../language/type-traits.js";
import type { Labelled, RowType, TypeSyntax } from "../parser/syntax.js";
import { type Column, type ScalarType, showType, withNullability } from "../language/types.js";
import type { CheckContext } from "./context.js";
import { describe } from "./describe.js";
import { apply } from "./expect.js";
import { canWiden, joinTypes, widen } from "./expressions.js";
import {
  asQuery,
  asValue,
  type Denotation,
  type CheckedTerm,
  type QueryDenotation,
  tupleOf,
  unknown,
} from "./denotation.js";
import { joinColumns, valuesOf } from "./queries.js";
import { flatten, openAgg, openAggAsValue } from "./rows.js";

export const typeNames: readonly string[] = [...atomNames, "List", "Query", "Agg"];

type NamedType = Extract<TypeSyntax, { kind: "named" }>;

function argumentOf(context: CheckContext, { name, argument, span }: NamedType): TypeSyntax {
  return (
    argument ?? context.fail(span, `${quote(name.text)} needs the type of its elements, as in \`${name.text}[Int]\``)
  );
}

function isQueryType(type: TypeSyntax): type is NamedType {
  return type.kind === "named" && (type.name.text === "Query" || type.name.text === "Agg");
}

/** `role` says whose type it is, as in "a column". */
export function scalarType(context: CheckContext, type: TypeSyntax, role: string): ScalarType {
  if (type.kind === "tuple" && type.items.length === 1) return scalarType(context, at(type.items, 0), role);
  if (type.kind !== "named" || isQueryType(type)) {
    return context.fail(type.span, `${role} holds a single value, so its type cannot be ${quote(textOf(type.span))}`);
  }
  const { name, argument, nullable }: NamedType = type;
  if (name.text === "List") {
    const element = scalarType(context, argumentOf(context, type), "an element of a list");
    return element.base === "List" ? nestedList(context, name.span) : { base: "List", element, nullable };
  }
  const base = atomNames.find((atom) => atom === name.text);
  if (!base) {
    const meant = baseTypes.find((one) => typeTraits[one].foreignNames.includes(name.text.toLowerCase())) ?? name.text;
    const [hint = `the types of values are ${atomNames.join(", ")} and List[…]`] = didYouMean(meant, typeNames);
    return context.fail(name.span, `there is no type ${quote(name.text)}`, { code: "name", hints: [hint] });
  }
  return argument ? context.fail(argument.span, `\`${base}\` takes no type in brackets`) : { base, nullable };
}

export function nestedList(context: CheckContext, span: Span): never {
  return context.fail(span, "a list cannot hold lists", { notes: ["PostgreSQL has no arrays of arrays"] });
}

export function distinctLabels(context: CheckContext, fields: readonly Labelled<unknown>[]): string[] {
  const seen = new Map<string, Span>();
  for (const { label } of fields) {
    const first = seen.get(label.text);
    if (first) {
      context.fail(label.span, `this row has the label ${quote(label.text)} twice`, {
        label: "again here",
        related: [{ span: first, text: "first here" }],
      });
    }
    seen.set(label.text, label.span);
  }
  return [...seen.keys()];
}

/** Reports every column's error before it gives up. */
export function columnsOf(context: CheckContext, { fields }: Pick<RowType, "fields">): Column[] {
  const columns = fields.flatMap(({ label, value }) => {
    try {
      return [{ label: label.text, type: scalarType(context, value, "a column") }];
    } catch (error) {
      context.recover(error);
      return [];
    }
  });
  distinctLabels(context, fields);
  return columns.length === fields.length && columns.length > 0 ? columns : context.abandon();
}

/** Something of the type about which nothing else is known: the argument of a function that is never called. */
export function standIn(context: CheckContext, type: TypeSyntax): Denotation {
  const { span } = type;
  const operandOf = (part: TypeSyntax): CheckedTerm => ({ denotation: standIn(context, part), span: part.span });
  switch (type.kind) {
    case "row":
      return {
        kind: "row",
        labels: distinctLabels(context, type.fields),
        parts: type.fields.map(({ value }) => operandOf(value)),
      };
    case "tuple":
      return tupleOf(type.items.map(operandOf));
    case "function": {
      standIn(context, type.parameter);
      const result = standIn(context, type.result);
      const call = (): Denotation => {
        context.gaps++; // What the real function does with its argument is not known, so no property can be derived.
        return result;
      };
      return withSignature(context, type, { kind: "function", binders: [], call }, span);
    }
    case "named": {
      if (!isQueryType(type)) {
        const param = { name: "", type: scalarType(context, type, "a value"), default: undefined, span };
        return asValue(context.graph.add({ kind: "param", param, type: param.type, span }));
      }
      if (type.nullable) context.fail(span, "a query is never null: drop the `?`");
      const { shape, columns } = flatten(context, operandOf(argumentOf(context, type)), "the element of a query");
      return asQuery(valuesOf(context, [], columns, span), shape, type.name.text === "Agg");
    }
    default:
      return unreachable(type);
  }
}

type FunctionType = Extract<TypeSyntax, { kind: "function" }>;

function withSignature(context: CheckContext, type: FunctionType, inner: Denotation, span: Span): Denotation {
  const call = (operands: readonly CheckedTerm[], site: Span): Denotation => {
    const whole = { denotation: tupleOf(operands), span: operands.length === 1 ? at(operands, 0).span : site };
    const argument = { ...whole, denotation: conform(context, whole, type.parameter) };
    const result = apply(context, { denotation: inner, span }, [argument], site);
    return conform(context, { denotation: result, span }, type.result);
  };
  return { kind: "function", binders: inner.kind === "function" ? inner.binders : [], call };
}

function admits(wanted: ScalarType, found: ScalarType): boolean {
  const joined = joinTypes(wanted, found);
  return joined !== undefined && showType(joined) === showType(wanted);
}

function admitsQuery(wanted: QueryDenotation, found: QueryDenotation): boolean {
  const [a, b] = [wanted.query.columns, found.query.columns];
  if ((wanted.isAgg && !found.isAgg) || !joinColumns(a, b)) return false;
  return a.every(({ type }, index) => admits(type, at(b, index).type));
}

/** The operand as the type has it: an Int may widen, and what is never null may stand where null is allowed. */
export function conform(context: CheckContext, operand: CheckedTerm, type: TypeSyntax): Denotation {
  if (type.kind === "tuple" && type.items.length === 1) return conform(context, operand, at(type.items, 0));
  const wanted = standIn(context, type);
  if (operand.denotation.kind === "unknown") {
    context.gaps++;
    return wanted;
  }
  const open = wanted.kind === "value" ? openAggAsValue : openAgg;
  const found = wanted.kind === "query" ? operand.denotation : open(context, operand);
  const conformParts = (parts: readonly CheckedTerm[], types: readonly TypeSyntax[]): CheckedTerm[] =>
    parts.map((part, index) => ({ ...part, denotation: conform(context, part, at(types, index)) }));
  let hints: string[] = [];

  if (wanted.kind === "value" && found.kind === "value" && canWiden(found.expression, wanted.expression.type)) {
    const { graph } = context;
    const target = wanted.expression.type;
    const widened = widen(context, found.expression, target);
    if (admits(withNullability(target, true), widened.type) && (target.nullable || !widened.type.nullable)) {
      if (showType(widened.type) === showType(target)) return asValue(widened);
      return asValue(graph.add({ ...widened, type: target }, graph.infoOf(widened).spelling));
    }
    hints = ["it may be null: add `?` to the type, or give it a fallback with `coalesce`"];
  } else if (type.kind === "row" && found.kind === "row" && found.labels.length === type.fields.length) {
    const types = type.fields.map(({ value }) => value);
    const isAlike = type.fields.every(({ label }, index) => label.text === found.labels[index]);
    if (isAlike) return { ...found, parts: conformParts(found.parts, types) };
  } else if (type.kind === "tuple" && found.kind === "tuple" && found.parts.length === type.items.length) {
    return { ...found, parts: conformParts(found.parts, type.items) };
  } else if (type.kind === "function" && found.kind === "function") {
    const checked = withSignature(context, type, found, operand.span);
    const argument = { denotation: standIn(context, type.parameter), span: type.parameter.span };
    context.defer(type, () => apply(context, { ...operand, denotation: checked }, [argument], operand.span));
    return checked;
  } else if (wanted.kind === "query" && found.kind === "query" && admitsQuery(wanted, found)) {
    return found;
  }
  context.report(operand.span, `this must be ${quote(textOf(type.span))}, but it is ${describe(found)}`, {
    related: [{ span: type.span, text: "declared here" }],
    hints,
  });
  context.gaps++;
  return unknown;
}
