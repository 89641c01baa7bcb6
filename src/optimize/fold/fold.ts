// With `root` given as null and `most` as 3,
//
//   σ[(isNull(root) || id == root) && depth < most + 1] R ∪ σ[most < 0] S   becomes   σ[depth < 4] R
//
// Side conditions: an operation that fails on its constants stays, and so fails only where it is reached. What the
// program computes before a constant decides a condition stays if it may fail. An aggregate in a subquery keeps a
// mention of its own rows, without which SQL takes it for an aggregate of the query around it.
import { boolType, type Value } from "../../language/types.js";
import { arrange } from "../../normalize/arrange.js";
import type { Definition, Program, Range, Relation, Scalar, Select } from "../../normalize/ir.js";
import { alike, conjuncts, equalitySides, literal } from "../../normalize/scalars.js";
import { freeAliases, mapBody, mapRangeScalars, scalarsOfRange } from "../../normalize/walk.js";
import { cellOf, rowOverNothing } from "./empty-groups.js";
import { foldedOperation, mayFail, type ValueOf } from "./operations.js";

type Subquery = Extract<Scalar, { select: Select }>;

const never = literal(false, boolType);

function areSame<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

function isNever(condition: Scalar): boolean {
  return condition.kind === "literal" && condition.value === false;
}

function isDead({ where }: Select): boolean {
  const place = where.findIndex(isNever);
  return place >= 0 && !where.slice(0, place).some(mayFail);
}

/** One arm always stays, since a step without any is no recursion. */
function liveArms(arms: readonly Select[]): readonly Select[] {
  const live = arms.filter((arm) => !isDead(arm));
  return live.length > 0 ? live : arms.slice(0, 1);
}

/** Rewrites that each rule out a null leave the same test twice. */
function withoutRepeats(conditions: readonly Scalar[]): readonly Scalar[] {
  return conditions.filter((one, place) => conditions.findIndex((other) => alike(one, other)) === place);
}

function isJoinCondition(condition: Scalar): boolean {
  return equalitySides(condition).some((sides) => sides.every(({ kind }) => kind === "column"));
}

function mentionsOwnRows(scalar: Scalar, { ranges }: Select): boolean {
  const mentioned = freeAliases([scalar]);
  return ranges.some(({ alias }) => mentioned.has(alias));
}

/** What does not change stays the same object, since later stages know a subquery by its identity. */
class Folding {
  hasChanged = false;
  readonly #valueOf: ValueOf;
  readonly #done = new Map<Scalar, Scalar>();
  readonly #constantRows = new Map<Relation, readonly Scalar[]>();

  /** A param that is not folded into another value stays a param, so that a message about its value can point to it. */
  constructor(params: ReadonlyMap<string, Value>) {
    this.#valueOf = (scalar) => {
      if (scalar.kind === "param") return params.get(scalar.param.name);
      return scalar.kind === "literal" ? scalar.value : undefined;
    };
  }

  definition(definition: Definition): Definition {
    const arms = (all: readonly Select[]): readonly Select[] => {
      const live = liveArms(all.map((arm) => this.select(arm)));
      this.hasChanged ||= live.length < all.length;
      return live;
    };
    if (definition.kind === "view") {
      const { relation, body } = definition;
      const folded =
        body.kind === "union" ? { ...body, arms: arms(body.arms) } : mapBody(body, (one) => this.select(one));
      if (folded.kind !== "group" || folded.keys > 0 || !isDead(folded.select)) return { ...definition, body: folded };
      const outputs = rowOverNothing(relation, folded);
      this.#constantRows.set(relation, outputs);
      this.hasChanged = true;
      return { ...definition, body: { kind: "union", arms: [{ ranges: [], where: [], outputs }], distinct: false } };
    }
    return {
      ...definition,
      locals: definition.locals.map((local) => this.definition(local)),
      equations: definition.equations.map((one) => ({ ...one, base: arms(one.base), step: arms(one.step) })),
    };
  }

  select(select: Select): Select {
    const ranges = select.ranges.map((range) => this.#range(range));
    const outputs = select.outputs.map((output) => this.#scalar(output));
    let where = withoutRepeats(this.#conditions(select.where));
    if (isDead({ ranges, where, outputs })) where = [...where.filter(isJoinCondition), where.find(isNever) ?? never];
    if (areSame(ranges, select.ranges) && areSame(where, select.where) && areSame(outputs, select.outputs))
      return select;
    this.hasChanged = true;
    return { ranges, where, outputs };
  }

  #range(range: Range): Range {
    if (!range.on && !range.source) return range;
    const mapped = mapRangeScalars(range, (scalar) => this.#scalar(scalar));
    const folded = range.on ? { ...mapped, on: this.#conditions(range.on) } : mapped;
    return range.source?.kind !== "slice" && areSame(scalarsOfRange(folded), scalarsOfRange(range)) ? range : folded;
  }

  #conditions(conditions: readonly Scalar[]): readonly Scalar[] {
    return conditions.flatMap((condition) => {
      const folded = this.#asCondition(this.#scalar(condition));
      return folded === condition && folded.kind !== "literal" ? [condition] : conjuncts(folded);
    });
  }

  /** A filter does not tell null from false. */
  #asCondition(condition: Scalar): Scalar {
    const value = this.#valueOf(condition);
    if (value !== undefined) return isNever(condition) ? condition : literal(value === true, boolType);
    if (condition.kind !== "operation" || (condition.operator !== "and" && condition.operator !== "or"))
      return condition;
    const operands = condition.operands.map((operand) => this.#asCondition(operand));
    return areSame(operands, condition.operands)
      ? condition
      : foldedOperation({ ...condition, operands }, this.#valueOf);
  }

  #scalar(scalar: Scalar): Scalar {
    if (scalar.kind !== "operation" && !("select" in scalar)) return scalar;
    let folded = this.#done.get(scalar);
    if (folded) return folded;
    if (scalar.kind === "operation") {
      const operands = scalar.operands.map((operand) => this.#scalar(operand));
      folded = foldedOperation(areSame(operands, scalar.operands) ? scalar : { ...scalar, operands }, this.#valueOf);
    } else folded = cellOf(this.#constantRows, scalar) ?? this.#subquery(scalar);
    this.#done.set(scalar, folded);
    return folded;
  }

  #subquery(subquery: Subquery): Scalar {
    const select = this.select(subquery.select);
    if (subquery.kind === "exists" && isDead(select)) return never;
    if (subquery.kind === "exists" && select.ranges.length + select.where.length === 0) return literal(true, boolType);
    if (select === subquery.select) return subquery;
    if (subquery.kind === "exists" || subquery.aggregate === null) return { ...subquery, select };
    const outputs = subquery.select.outputs.map((output) => {
      const folded = this.#scalar(output);
      return mentionsOwnRows(output, select) && !mentionsOwnRows(folded, select) ? output : folded;
    });
    return { ...subquery, select: { ...select, outputs } };
  }
}

/** `params` are those whose values go into the text. Gives the same program if nothing folds. */
export function withConstantsFolded(program: Program, params: ReadonlyMap<string, Value>): Program {
  const folding = new Folding(params);
  const definitions = program.definitions.map((definition) => folding.definition(definition));
  const result = folding.select(program.result);
  return folding.hasChanged ? arrange({ ...program, definitions, result }) : program;
}
