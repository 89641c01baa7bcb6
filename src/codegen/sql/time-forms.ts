// Gives each Timestamp of an emitted program the form of the columns that it comes from, so that a result column has
// the type that the application gets when it selects that column itself. Where values meet, in a union or a
// `coalesce`, the higher of their forms wins, and a `widen` converts the others:
//   a column's own, unknown type  <  utc, which literals and params have too  <  zoned
import { at, known } from "../../diagnostics/unreachable.js";
import type { Alias, Body, Definition, Program, Range, Relation, Scalar, Select } from "../../normalize/ir.js";
import { mapBody, rangesIn, selectsOf, selectsOfBody, withLocals } from "../../normalize/walk.js";
import type { Operator } from "../../language/operators.js";
import type { Column } from "../../language/types.js";
import { formOf, holdsTimestamps, withForm, type TimeForm } from "./expressions/time-forms.js";
import type { QueryScope } from "./writer/scope.js";

/** Null for a value that is only ever null, or that is not yet known: it takes any form. */
type Form = TimeForm | null;

type Ranges = ReadonlyMap<Alias, Range>;

/** These only pick and carry Timestamps, in any form. All others compute in UTC. */
const carrying: ReadonlySet<Operator> = new Set<Operator>([
  ...(["if", "coalesce", "least", "greatest", "widen", "isNull"] as const),
  ...(["list", "append", "prepend", "item", "reverse", "length", "contains"] as const),
]);

const comparing: ReadonlySet<Operator> = new Set<Operator>([
  ...(["equal", "notEqual", "same"] as const),
  ...(["less", "lessOrEqual", "greater", "greaterOrEqual"] as const),
]);

function highest(forms: readonly Form[]): Form {
  const distinct = new Set(forms.filter((form) => form !== null));
  if (distinct.has("zoned")) return "zoned";
  return distinct.size > 1 ? "utc" : ([...distinct][0] ?? null);
}

/** For a list or a computed value, whose SQL names its type. */
function named(form: Form): Form {
  return form === null || form === "zoned" ? form : "utc";
}

function rangesOf(select: Select): Ranges {
  return new Map(rangesIn(select).map((range) => [range.alias, range]));
}

class TimeForms {
  readonly #forms = new Map<Relation, readonly Form[]>();
  readonly #relations = new Map<Relation, Relation>();
  /** What a value other than a literal takes if no column gives it a form. It is null until the columns' have spread. */
  #fallback: Form = null;

  constructor(tables: ReadonlyMap<Relation, readonly Form[]>, definitions: readonly Definition[]) {
    for (const [relation, forms] of tables) this.#forms.set(relation, forms);
    while (this.#spread(definitions));
    this.#fallback = "utc";
    while (this.#spread(definitions));
  }

  /** Tells whether a form has risen. */
  #spread(definitions: readonly Definition[]): boolean {
    let hasRisen = false;
    const raise = (relation: Relation, rows: readonly (readonly Form[])[]): void => {
      const before = this.#forms.get(relation) ?? [];
      const after = relation.columns.map((_, index) => highest([before, ...rows].map((row) => row[index] ?? null)));
      hasRisen ||= after.some((form, index) => form !== (before[index] ?? null));
      this.#forms.set(relation, after);
    };
    for (const definition of withLocals(definitions)) {
      if (definition.kind === "view") {
        raise(definition.relation, this.#rowsOf(definition));
        continue;
      }
      for (const { relation, base, step } of definition.equations) {
        const arms = [...base, ...step].map((arm) => this.outputsOf(arm));
        raise(relation, arms);
      }
    }
    return hasRisen;
  }

  #rowsOf({ body }: Extract<Definition, { kind: "view" }>): Form[][] {
    if (body.kind !== "group") return selectsOfBody(body).map((arm) => this.outputsOf(arm));
    const inputs = this.#groupedInputs(body);
    return [[...inputs.slice(0, body.keys), ...body.aggregates.map(({ index }) => inputs[index ?? -1] ?? null)]];
  }

  #groupedInputs({ select, aggregates }: Extract<Body, { kind: "group" }>): Form[] {
    const listed = aggregates.filter((aggregate) => aggregate.function === "toList").map(({ index }) => index);
    return this.outputsOf(select).map((form, index) => (listed.includes(index) ? named(form) : form));
  }

  outputsOf(select: Select): Form[] {
    const ranges = rangesOf(select);
    return select.outputs.map((output) => this.#formOf(output, ranges));
  }

  #formOf(scalar: Scalar, ranges: Ranges): Form {
    if (!holdsTimestamps(scalar.type)) return null;
    if (scalar.kind === "literal") return scalar.value === null && scalar.type.base !== "List" ? null : "utc";
    const form = this.#inherited(scalar, ranges) ?? this.#fallback;
    return scalar.type.base === "List" ? named(form) : form;
  }

  #inherited(scalar: Scalar, ranges: Ranges): Form {
    if (scalar.kind === "column") return this.#columnOf(known(ranges.get(scalar.alias)), scalar.index, ranges);
    if (scalar.kind === "subquery") return this.#formOf(at(scalar.select.outputs, 0), ranges);
    if (scalar.kind !== "operation") return "utc";
    const form = highest(scalar.operands.map((operand) => this.#formOf(operand, ranges)));
    return carrying.has(scalar.operator) ? form : named(form);
  }

  #columnOf({ relation, source }: Range, index: number, ranges: Ranges): Form {
    if (source?.kind === "elements") return this.#formOf(source.list, ranges);
    if (source?.kind === "slice") return this.#formOf(at(source.select.outputs, index), ranges);
    return this.#forms.get(relation)?.[index] ?? null;
  }

  #relation(relation: Relation): Relation {
    if (!relation.columns.some(({ type }) => holdsTimestamps(type))) return relation;
    const columns = formed(relation.columns, this.#forms.get(relation) ?? []);
    if (!this.#relations.has(relation)) this.#relations.set(relation, { ...relation, columns });
    return known(this.#relations.get(relation));
  }

  #range(range: Range, ranges: Ranges): Range {
    const { relation, source, on } = range;
    const common = { ...range, ...(on && { on: on.map((test) => this.#scalar(test, ranges)) }) };
    if (!source || source.kind === "indexes") return { ...common, relation: this.#relation(relation) };
    const forms = relation.columns.map((_, index) => this.#columnOf(range, index, ranges));
    return {
      ...common,
      relation: { ...relation, columns: formed(relation.columns, forms) },
      source:
        source.kind === "elements"
          ? { ...source, list: this.#scalar(source.list, ranges) }
          : { ...source, select: this.select(source.select, [], ranges) },
    };
  }

  /** An output for which `forms` has none keeps its own. */
  select(select: Select, forms: readonly Form[], ranges: Ranges = rangesOf(select)): Select {
    return {
      ranges: select.ranges.map((range) => this.#range(range, ranges)),
      where: select.where.map((test) => this.#scalar(test, ranges)),
      outputs: select.outputs.map((output, index) => this.#inForm(output, forms[index] ?? null, ranges)),
    };
  }

  #inForm(scalar: Scalar, form: Form, ranges: Ranges): Scalar {
    const isFree = scalar.kind === "literal" || scalar.kind === "param";
    if (form && isFree) return { ...scalar, type: withForm(scalar.type, form) };
    return converted(this.#scalar(scalar, ranges), form);
  }

  #scalar(scalar: Scalar, ranges: Ranges): Scalar {
    const form = this.#formOf(scalar, ranges);
    const type = withForm(scalar.type, form ?? "utc");
    if ("select" in scalar) return { ...scalar, type, select: this.select(scalar.select, [form], ranges) };
    if (scalar.kind !== "operation") return { ...scalar, type };
    const { operator, operands } = scalar;
    const all = (wanted: Form): Scalar[] => operands.map((operand) => this.#inForm(operand, wanted, ranges));
    const common = form ?? highest(operands.map((operand) => this.#formOf(operand, ranges)));
    if (comparing.has(operator) && at(operands, 0).type.base === "Timestamp") {
      // The dialect converts the side that has no index.
      const side = (one: Scalar): Scalar => this.#inForm(one, one.kind === "param" ? common : null, ranges);
      return { ...scalar, operands: operands.map(side) };
    }
    if (carrying.has(operator) || comparing.has(operator)) return { ...scalar, type, operands: all(common) };
    return converted({ ...scalar, type: withForm(type, "utc"), operands: all("utc") }, form);
  }

  definition(definition: Definition): Definition {
    const arm = (relation: Relation) => (select: Select) => this.select(select, formsOf(this.#relation(relation)));
    if (definition.kind === "view") {
      const { relation, body } = definition;
      const change =
        body.kind === "group" ? (select: Select) => this.select(select, this.#groupedInputs(body)) : arm(relation);
      return { ...definition, relation: this.#relation(relation), body: mapBody(body, change) };
    }
    const equations = definition.equations.map(({ relation, base, step, ...rest }) => ({
      ...rest,
      relation: this.#relation(relation),
      base: base.map(arm(relation)),
      step: step.map(arm(relation)),
    }));
    return { ...definition, equations, locals: definition.locals.map((local) => this.definition(local)) };
  }
}

function formed(columns: readonly Column[], forms: readonly Form[]): Column[] {
  return columns.map((column, index) => ({ ...column, type: withForm(column.type, forms[index] ?? "utc") }));
}

function formsOf({ columns }: Relation): Form[] {
  return columns.map(({ type }) => formOf(type));
}

function converted(scalar: Scalar, form: Form): Scalar {
  if (!form || !holdsTimestamps(scalar.type) || formOf(scalar.type) === form) return scalar;
  return { kind: "operation", operator: "widen", operands: [scalar], type: withForm(scalar.type, form) };
}

function tableForms(scope: QueryScope, relation: Relation): Form[] {
  const { name: table, columns, storage } = scope.source(relation);
  return relation.columns.map(({ type }, index) => {
    if (!holdsTimestamps(type)) return null;
    const kept = scope.dialect.values.keptTimeForm(storage?.[index]);
    if (kept !== "own") return kept;
    return type.base === "List" ? "utc" : { table, column: at(columns, index) };
  });
}

export function withTimeForms(scope: QueryScope, program: Program): Program {
  const selects = [...withLocals(program.definitions).flatMap(selectsOf), program.result];
  const read = selects.flatMap(rangesIn).filter(({ relation, source }) => relation.table && !source);
  const tables = new Map(read.map(({ relation }) => [relation, tableForms(scope, relation)]));
  if ([...tables.values()].flat().every((form) => form === null || form === "utc")) return program;
  const forms = new TimeForms(tables, program.definitions);
  return {
    ...program,
    definitions: program.definitions.map((definition) => forms.definition(definition)),
    result: forms.select(program.result, []),
    columns: formed(program.columns, forms.outputsOf(program.result)),
  };
}
