// The checker proper, an abstract interpreter: it runs a term on symbolic rows, and builds the typed IR on the way.
// A function is checked anew at each call, with the types of its arguments.
import { type Span, textOf, through } from "../diagnostics/span.js";
import { at, unreachable } from "../diagnostics/unreachable.js";
import { counted } from "../diagnostics/wording.js";
import type { Chain, Comprehension, Lambda, Let, Link, Name, Term } from "../parser/syntax.js";
import { columnsOf, conform, distinctLabels, standIn } from "./annotations.js";
import { allow } from "./builtins/fix.js";
import { builtinFunction } from "./builtins/index.js";
import { listOf } from "./builtins/lists.js";
import { conditional } from "./conditional.js";
import type { Context } from "./context.js";
import { describe } from "./describe.js";
import { apply, expectQuery } from "./expect.js";
import { checkLiteral } from "./literals.js";
import { asQuery, asValue, type Meaning, type Operand, rowShape, tupleOf, unknown } from "./meaning.js";
import { binary, logic, project, unary } from "./operations.js";
import { filter, flatMap, map, type RowFunction, valuesOf } from "./queries.js";
import { isAllow, unknownFunction } from "./resolve.js";
import { openAgg } from "./rows.js";

/** Meanings by the name that declares them, so shadowing needs no care here. */
export interface Scope {
  readonly meanings: Map<Name, Meaning>;
  readonly outer?: Scope;
}

function inner(outer: Scope): Scope {
  return { meanings: new Map(), outer };
}

export function define(context: Context, scope: Scope, name: Name, meaning: Meaning): void {
  scope.meanings.set(name, meaning);
  context.observer.meaning?.(name.span, meaning);
}

function lookUp(context: Context, name: Name, scope: Scope): Meaning | undefined {
  const declaration = context.declarations.get(name);
  let meaning = declaration ? undefined : builtinFunction(context, name.text);
  for (let level: Scope | undefined = scope; declaration && level && !meaning; level = level.outer) {
    meaning = level.meanings.get(declaration);
  }
  if (meaning?.kind === "query") context.graph.noteMention(meaning.query, name.span);
  if (meaning) context.observer.meaning?.(name.span, meaning);
  return meaning;
}

/** One operand for each of `count` names: a tuple is taken apart, or made. */
function spread(
  context: Context,
  operands: readonly Operand[],
  count: number,
  span: Span,
): readonly Operand[] | undefined {
  if (operands.length === count) return operands;
  if (count === 1 && operands.length > 1) return [{ meaning: tupleOf(operands), span }];
  const [only] = operands;
  if (!only || operands.length > 1) return undefined;
  const meaning = openAgg(context, only);
  if (meaning.kind === "unknown") return Array.from({ length: count }, () => only);
  return meaning.kind === "tuple" && meaning.parts.length === count ? meaning.parts : undefined;
}

export function bindLet(context: Context, { names, type, value }: Let, scope: Scope): void {
  const given = operandOf(context, value, scope);
  const meaning = type ? context.attempt(() => conform(context, given, type)) : given.meaning;
  const parts = spread(context, [{ meaning, span: value.span }], names.length, value.span);
  if (!parts) {
    context.report(value.span, `this \`let\` takes apart a tuple of ${names.length}, but this is ${describe(meaning)}`);
  }
  names.forEach((name, index) => {
    const part = parts?.[index]?.meaning ?? unknown;
    if (part.kind === "query" && part.query.kind !== "table" && part.query.kind !== "parameter") {
      part.query.name ??= name.text;
    }
    define(context, scope, name, part);
  });
}

function closure(context: Context, lambda: Lambda, outer: Scope): Meaning {
  const { binders, body } = lambda;
  const call = (operands: readonly Operand[], span: Span): Meaning => {
    const given = spread(context, operands, binders.length, span);
    if (!given) {
      const found = operands.length === 1 ? describe(at(operands, 0).meaning) : counted(operands.length, "argument");
      return context.fail(span, `this function takes ${counted(binders.length, "argument")}, but is given ${found}`, {
        related: span === lambda.span ? [] : [{ span: lambda.span, text: "the function" }],
      });
    }
    context.markCalled(lambda);
    const scope = inner(outer);
    binders.forEach(({ name, type }, index) => {
      const operand = at(given, index);
      define(context, scope, name, type ? conform(context, operand, type) : operand.meaning);
    });
    const { caller } = context;
    if (span !== lambda.span) context.caller ??= span;
    context.descend(span);
    const result = evaluate(context, body, scope);
    context.ascend();
    context.caller = caller;
    context.observer.meaning?.(body.span, result);
    return result;
  };
  context.defer(lambda, () => {
    const standIns = binders.map(({ name, type }) => ({
      meaning: type ? context.attempt(() => standIn(context, type)) : unknown,
      span: name.span,
    }));
    call(standIns, lambda.span);
  });
  return { kind: "function", binders: binders.map(({ name }) => name), body: body.span, call };
}

/** The generators from `index` on. The condition filters the last, as if written with `flatMap`, `filter` and `map`. */
function comprehension(context: Context, term: Comprehension, index: number, outer: Scope): Meaning {
  const { name, source } = at(term.generators, index);
  const { condition, result } = term;
  const span = index === 0 ? term.span : through(name.span, term.span);
  const clause = (role: string, body: (scope: Scope) => Operand): RowFunction => ({
    name: name.text,
    span: name.span,
    role,
    apply: (element) => {
      const scope = inner(outer);
      define(context, scope, name, element);
      return body(scope);
    },
  });
  const rest = clause("a generator", (scope) => ({ meaning: comprehension(context, term, index + 1, scope), span }));
  const test = condition && clause("the condition of `where`", (scope) => operandOf(context, condition, scope));
  const yielded = clause("the result of `yield`", (scope) => operandOf(context, result, scope));
  const isLast = index === term.generators.length - 1;

  context.descend(span, 2);
  try {
    const given = operandOf(context, source, outer);
    if (given.meaning.kind === "unknown") {
      // What follows may have errors that do not depend on this row.
      for (const part of isLast ? [test, yielded] : [rest]) part?.apply(unknown);
    }
    const rows = expectQuery(context, given, "the source of a generator");
    if (!isLast) return flatMap(context, rows, rest, span);
    return map(context, test ? filter(context, rows, test, span) : rows, yielded, span);
  } catch (error) {
    return context.recover(error);
  } finally {
    context.ascend(2);
  }
}

function method(context: Context, receiver: Operand, link: Extract<Link, { kind: "method" }>, scope: Scope): Meaning {
  const { name, focus } = link;
  const operands = operandsOf(context, link.operands, scope);
  const owner = receiver.meaning;
  const field = owner.kind === "row" ? owner.parts[owner.labels.indexOf(name.text)] : undefined;
  if (field?.meaning.kind === "function") return field.meaning.call(operands, focus);
  const meaning = lookUp(context, name, scope);
  if (meaning) return apply(context, { meaning, span: name.span }, [receiver, ...operands], focus);
  if (owner.kind === "unknown" || context.declarations.has(name)) return context.abandon();
  if (/^_\d+$/.test(name.text)) {
    return apply(context, { meaning: project(context, receiver, name, focus), span: name.span }, operands, focus);
  }
  return context.fail(name.span, unknownFunction(name), { code: "name" });
}

function follow(context: Context, subject: Operand, link: Link, scope: Scope): Meaning {
  switch (link.kind) {
    case "field": {
      context.observer.member?.(link.label, subject.meaning);
      const part = project(context, subject, link.label, link.span);
      if (part.kind === "query") context.graph.noteMention(part.query, link.span);
      context.observer.meaning?.(link.label.span, part);
      return part;
    }
    case "call":
      return apply(context, subject, operandsOf(context, link.operands, scope), link.focus);
    case "method":
      context.observer.member?.(link.name, subject.meaning);
      return method(context, subject, link, scope);
    case "unary":
      return unary(context, link.operator, subject, link.focus);
    case "binary":
      return binary(context, link.operator, subject, operandOf(context, link.right, scope), link.focus);
    case "logic":
      return logic(context, link.operator, [subject, ...operandsOf(context, link.operands, scope)], link.focus);
    default:
      return unreachable(link);
  }
}

function chain(context: Context, term: Chain, scope: Scope): Meaning {
  let subject = operandOf(context, term.head, scope);
  for (const link of term.links) {
    let meaning: Meaning;
    try {
      context.graph.spend(1, link.focus);
      meaning =
        link === term.links[0] && link.kind === "call" && isAllow(term, context.declarations)
          ? allow(
              context,
              link.operands.map(({ span }) => ({ text: textOf(span), span })),
            )
          : follow(context, subject, link, scope);
    } catch (error) {
      meaning = context.recover(error);
    }
    subject = { meaning, span: link.span };
  }
  return subject.meaning;
}

function branches(context: Context, term: Extract<Term, { kind: "if" }>, scope: Scope): Meaning {
  const checked = term.branches.map(({ condition, result, span }) => ({
    test: operandOf(context, condition, scope),
    yes: operandOf(context, result, scope),
    span,
  }));
  return checked.reduceRight(
    (no: Operand, { test, yes, span }) => ({
      meaning: conditional(context, test, yes, no, span),
      span: through(span, term.span),
    }),
    operandOf(context, term.otherwise, scope),
  ).meaning;
}

export function operandOf(context: Context, term: Term, scope: Scope): Operand {
  return { meaning: evaluate(context, term, scope), span: term.span };
}

function operandsOf(context: Context, terms: readonly Term[], scope: Scope): Operand[] {
  const operands: Operand[] = [];
  // A loop, since `map` would add two frames to each level of nesting.
  for (const term of terms) operands.push({ meaning: evaluate(context, term, scope), span: term.span });
  return operands;
}

/** Unknown where the term has an error. */
function evaluate(context: Context, term: Term, scope: Scope): Meaning {
  context.descend(term.span);
  try {
    switch (term.kind) {
      case "literal":
        return asValue(checkLiteral(context, term));
      case "name":
      case "table":
        return term.kind === "table" && !context.declarations.has(term.name)
          ? unknown
          : (lookUp(context, term.name, scope) ?? unknown);
      case "chain":
        return chain(context, term, scope);
      case "lambda":
        return closure(context, term, scope);
      case "for":
        return comprehension(context, term, 0, scope);
      case "if":
        return branches(context, term, scope);
      case "tuple":
        return tupleOf(operandsOf(context, term.items, scope));
      case "list":
        return asValue(listOf(context, operandsOf(context, term.items, scope), term.span));
      case "row": {
        const parts = term.fields.map(({ label, value }) => {
          const part = operandOf(context, value, scope);
          context.observer.meaning?.(label.span, part.meaning);
          return part;
        });
        return { kind: "row", labels: distinctLabels(context, term.fields), parts };
      }
      case "block": {
        const local = inner(scope);
        for (const item of term.lets) bindLet(context, item, local);
        return evaluate(context, term.result, local);
      }
      case "empty": {
        const columns = columnsOf(context, term.type);
        return asQuery(valuesOf(context, [], columns, term.span), rowShape(columns.map(({ label }) => label)));
      }
      case "error":
        return unknown;
      default:
        return unreachable(term);
    }
  } catch (error) {
    return context.recover(error);
  } finally {
    context.ascend();
  }
}
