import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import { quote } from "../diagnostics/wording.js";
import { isNumber, typeTraits } from "../language/type-traits.js";
import type { Module } from "../parser/modules.js";
import type { Let, Name, ParamDeclaration, QueryDeclaration, TableDeclaration, Term } from "../parser/syntax.js";
import { parseValue } from "../language/parse.js";
import { type ScalarType, showType, type Value } from "../language/types.js";
import { columnsOf, conform, scalarType } from "./annotations.js";
import type { CheckContext } from "./context.js";
import { bindLet, define, operandOf, type Environment } from "./evaluate.js";
import { expectValue } from "./expect.js";
import type { Expression, NamedQuery, Param, Table, TypedProgram } from "./ir.js";
import { asQuery, asValue, type Denotation, rowShape, unknown } from "./denotation.js";
import { declaredTwice } from "./resolve.js";
import { withSignature } from "./stdlib/call.js";
import { checkedStorage, mergeStorage, rulesFor, type Engines } from "./storage.js";
import { resultOf } from "./result.js";

/** Tables and params belong to the whole program, so two files may declare the same one if they agree on it. */
class Registry<T extends { readonly span: Span }> {
  readonly #entries = new Map<string, { item: T; signature: string; denotation: Denotation; files: Set<object> }>();

  constructor(
    private readonly context: CheckContext,
    private readonly what: string,
    /** Adds to the first of two items what their signatures leave out. False where they disagree on that. */
    private readonly merge: (first: T, later: T) => boolean = () => true,
  ) {}

  declare(name: Name, item: T, signature: string, denotation: Denotation): Denotation {
    const first = this.#entries.get(name.text);
    if (!first) {
      this.#entries.set(name.text, { item, signature, denotation, files: new Set([name.span.file]) });
      return denotation;
    }
    if (first.signature === signature && !first.files.has(name.span.file) && this.merge(first.item, item)) {
      first.files.add(name.span.file);
      return first.denotation;
    }
    this.context.diagnostics.push(declaredTwice(this.what, name, first.item));
    return denotation;
  }

  all(): T[] {
    return Array.from(this.#entries.values(), ({ item }) => item);
  }
}

function declareTable(
  context: CheckContext,
  item: TableDeclaration,
  engines: Engines,
  tables: Registry<Table>,
): Denotation {
  const { name, path, engine, columns: fields } = item;
  const rules = rulesFor(context, engines, item);
  const columns = columnsOf(context, { fields });
  const table: Table = {
    name: name.text,
    path: path.map(({ text, exact }) => ({ text, exact })),
    ...(engine && { engine: { text: engine.text, span: engine.span } }),
    columns: columns.map((column, index) => {
      const { label } = at(fields, index);
      const storage = rules && checkedStorage(context, rules, at(fields, index), column.type);
      return { ...column, exact: label.exact, ...(storage && { storage }), span: label.span };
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
function spelledDefault(context: CheckContext, term: Term, type: ScalarType): Value | undefined {
  if (term.kind !== "literal" || !typeTraits[type.base].literalFunction) return undefined;
  if (term.type !== "String" && !(isNumber(type.base) && (term.type === "Float" || term.type === "Int")))
    return undefined;
  return parseValue(term.text, type) ?? context.fail(term.span, `${quote(term.text)} is not a valid ${type.base}`);
}

function defaultOf(
  context: CheckContext,
  item: ParamDeclaration,
  type: ScalarType,
  environment: Environment,
): Value | undefined {
  if (!item.default) return undefined;
  const spelled = spelledDefault(context, item.default, type);
  if (spelled !== undefined) return spelled;
  const { span } = item.default;
  const denotation = conform(context, operandOf(context, item.default, environment), item.type);
  const value = constantOf(expectValue(context, { denotation, span }, "a default"));
  return value === undefined ? context.fail(span, "the default of a param must be a literal") : value;
}

function declareParam(
  context: CheckContext,
  item: ParamDeclaration,
  environment: Environment,
  params: Registry<Param>,
): Denotation {
  const { text: name, span } = item.name;
  const type = scalarType(context, item.type, "a param");
  const param: Param = { name, type, default: defaultOf(context, item, type, environment), span };
  const shown = JSON.stringify(param.default, (_, value: Value) => (typeof value === "bigint" ? String(value) : value));
  const denotation = asValue(context.graph.add({ kind: "param", param, type, span }));
  return params.declare(item.name, param, `${showType(type)} ${shown}`, denotation);
}

function declareLet(context: CheckContext, item: Let, environment: Environment): void {
  bindLet(context, item, environment);
  const { denotations } = environment;
  for (const name of item.names) denotations.set(name, withSignature(context, name, denotations.get(name) ?? unknown));
}

/** The call that gives a term its result, looking through parentheses and blocks. */
function outermostCall(term: Term): Span | undefined {
  if (term.kind === "block") return outermostCall(term.result);
  if (term.kind === "tuple" && term.items.length === 1) return outermostCall(at(term.items, 0));
  return term.kind === "chain" ? term.links.at(-1)?.focus : undefined;
}

/** Checks each file's items in order. The root comes last, and only its queries count. */
export function checkDeclarations(context: CheckContext, modules: readonly Module[], engines: Engines): TypedProgram {
  const environment: Environment = { denotations: new Map() };
  const tables = new Registry<Table>(context, "table", mergeStorage);
  const params = new Registry<Param>(context, "param");
  const queries = new Map<string, NamedQuery>();
  const querySpans = new Map<string, Span>();

  const declareQuery = (item: QueryDeclaration): Denotation => {
    const { text: name, span } = item.name ?? { text: "main", span: item.span };
    const first = querySpans.get(name);
    if (first) context.diagnostics.push(declaredTwice("query", { text: name, span }, { span: first }));
    querySpans.set(name, span);
    context.wholeQuery = outermostCall(item.body);
    queries.set(name, { name, ...resultOf(context, operandOf(context, item.body, environment)), span: item.span });
    return unknown;
  };

  for (const module of modules) {
    for (const item of module.items) {
      if (item.kind === "let") declareLet(context, item, environment);
      if (item.kind === "query" && module === modules.at(-1)) context.attempt(() => declareQuery(item));
      if (item.kind !== "table" && item.kind !== "param") continue;
      const denotation = context.attempt(() =>
        item.kind === "table"
          ? declareTable(context, item, engines, tables)
          : declareParam(context, item, environment, params),
      );
      define(context, environment, item.name, denotation);
    }
  }
  return { tables: tables.all(), params: params.all(), queries: [...queries.values()] };
}
