import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import { quote } from "../diagnostics/wording.js";
import type { Module } from "../parser/modules.js";
import type { Name, ParamDeclaration, QueryDeclaration, TableDeclaration, Term } from "../parser/syntax.js";
import { parseValue } from "../language/parse.js";
import { type ScalarType, showType, type Value } from "../language/types.js";
import { columnsOf, conform, scalarType } from "./annotations.js";
import type { Context } from "./context.js";
import { bindLet, define, operandOf, type Scope } from "./evaluate.js";
import { expectQuery, expectValue } from "./expect.js";
import type { Expression, NamedQuery, Param, Query, Table, TypedProgram } from "./ir.js";
import { asQuery, asValue, type Meaning, rowShape, unknown } from "./meaning.js";
import { valuesOf } from "./queries.js";
import { declaredTwice } from "./resolve.js";
import { flatten, requireFlat } from "./rows.js";

/** Tables and params belong to the whole program, so two files may declare the same one if they agree on it. */
class Registry<T extends { readonly span: Span }> {
  readonly #entries = new Map<string, { item: T; signature: string; meaning: Meaning; files: Set<object> }>();

  constructor(
    private readonly context: Context,
    private readonly what: string,
  ) {}

  declare(name: Name, item: T, signature: string, meaning: Meaning): Meaning {
    const first = this.#entries.get(name.text);
    if (!first) {
      this.#entries.set(name.text, { item, signature, meaning, files: new Set([name.span.file]) });
      return meaning;
    }
    if (first.signature === signature && !first.files.has(name.span.file)) {
      first.files.add(name.span.file);
      return first.meaning;
    }
    this.context.diagnostics.push(declaredTwice(this.what, name, first.item));
    return meaning;
  }

  all(): T[] {
    return Array.from(this.#entries.values(), ({ item }) => item);
  }
}

function declareTable(context: Context, { name, path, type }: TableDeclaration, tables: Registry<Table>): Meaning {
  const columns = columnsOf(context, type);
  const table: Table = {
    name: name.text,
    path: path.map(({ text, exact }) => ({ text, exact })),
    columns: columns.map((column, index) => {
      const { exact, span } = at(type.fields, index).label;
      return { ...column, exact, span };
    }),
    span: name.span,
  };
  const query = context.graph.add({ kind: "table", table, columns, category: "bag", span: name.span });
  const signature = JSON.stringify([table.path, columns, table.columns.map(({ exact }) => exact)]);
  return tables.declare(name, table, signature, asQuery(query, rowShape(columns.map(({ label }) => label))));
}

function constantOf(expression: Expression): Value | undefined {
  if (expression.kind === "literal") return expression.value;
  if (expression.kind !== "operation" || expression.operator !== "list") return undefined;
  const elements = expression.operands.map(constantOf);
  return elements.every((element) => element !== undefined) ? elements : undefined;
}

/** The types that have no literal of their own take their default as text, and a Decimal as a number too. */
function spelledDefault(context: Context, term: Term, type: ScalarType): Value | undefined {
  if (term.kind !== "literal" || !["Decimal", "Date", "Timestamp", "Uuid"].includes(type.base)) return undefined;
  if (term.type !== "String" && !(type.base === "Decimal" && (term.type === "Float" || term.type === "Int")))
    return undefined;
  return parseValue(term.text, type) ?? context.fail(term.span, `${quote(term.text)} is not a valid ${type.base}`);
}

function defaultOf(context: Context, item: ParamDeclaration, type: ScalarType, scope: Scope): Value | undefined {
  if (!item.default) return undefined;
  const spelled = spelledDefault(context, item.default, type);
  if (spelled !== undefined) return spelled;
  const { span } = item.default;
  const meaning = conform(context, operandOf(context, item.default, scope), item.type);
  const value = constantOf(expectValue(context, { meaning, span }, "a default"));
  return value === undefined ? context.fail(span, "the default of a param must be a literal") : value;
}

function declareParam(context: Context, item: ParamDeclaration, scope: Scope, params: Registry<Param>): Meaning {
  const { text: name, span } = item.name;
  const type = scalarType(context, item.type, "a param");
  const param: Param = { name, type, default: defaultOf(context, item, type, scope), span };
  const shown = JSON.stringify(param.default, (_, value: Value) => (typeof value === "bigint" ? String(value) : value));
  const meaning = asValue(context.graph.add({ kind: "param", param, type, span }));
  return params.declare(item.name, param, `${showType(type)} ${shown}`, meaning);
}

/** The call that gives a term its result, looking through parentheses and blocks. */
function outermostCall(term: Term): Span | undefined {
  if (term.kind === "block") return outermostCall(term.result);
  if (term.kind === "tuple" && term.items.length === 1) return outermostCall(at(term.items, 0));
  return term.kind === "chain" ? term.links.at(-1)?.focus : undefined;
}

/** A value or a row on its own is a result of one row. */
function resultOf(context: Context, { body }: QueryDeclaration, scope: Scope): Query {
  context.wholeQuery = outermostCall(body);
  const operand = operandOf(context, body, scope);
  const { meaning, span } = operand;
  const holdsQuery = (part: { meaning: Meaning }): boolean => part.meaning.kind === "query" && !part.meaning.isAgg;
  const isOneRow =
    meaning.kind === "value" || meaning.kind === "row" || (meaning.kind === "tuple" && !meaning.parts.some(holdsQuery));
  const cells = isOneRow ? flatten(context, operand, "a result") : undefined;
  const result = cells
    ? asQuery(valuesOf(context, [cells.cells], cells.columns, span), cells.shape)
    : expectQuery(
        context,
        operand,
        "a result",
        meaning.kind === "function" ? "call it, or name it with `let`" : undefined,
      );
  requireFlat(context, result, "a result", span);
  return result.query;
}

/** Checks each file's items in order. The root comes last, and only its queries count. */
export function checkDeclarations(context: Context, modules: readonly Module[]): TypedProgram {
  const scope: Scope = { meanings: new Map() };
  const tables = new Registry<Table>(context, "table");
  const params = new Registry<Param>(context, "param");
  const queries = new Map<string, NamedQuery>();
  const querySpans = new Map<string, Span>();

  const declareQuery = (item: QueryDeclaration): Meaning => {
    const { text: name, span } = item.name ?? { text: "main", span: item.span };
    const first = querySpans.get(name);
    if (first) context.diagnostics.push(declaredTwice("query", { text: name, span }, { span: first }));
    querySpans.set(name, span);
    queries.set(name, { name, body: resultOf(context, item, scope), span: item.span });
    return unknown;
  };

  for (const module of modules) {
    for (const item of module.items) {
      if (item.kind === "let") bindLet(context, item, scope);
      if (item.kind === "query" && module === modules.at(-1)) context.attempt(() => declareQuery(item));
      if (item.kind !== "table" && item.kind !== "param") continue;
      const meaning = context.attempt(() =>
        item.kind === "table" ? declareTable(context, item, tables) : declareParam(context, item, scope, params),
      );
      define(context, scope, item.name, meaning);
    }
  }
  return { tables: tables.all(), params: params.all(), queries: [...queries.values()] };
}
