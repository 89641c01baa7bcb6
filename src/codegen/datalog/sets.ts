// λIR as Datalog can have it: every relation is a set, and a union of flat joins. A bag whose duplicates are counted
// somewhere gets one more column, the number of copies of each row. Groups and slices become subqueries.
import type { Span } from "../../diagnostics/span.js";
import { at, unreachable } from "../../diagnostics/unreachable.js";
import type { Aggregate, Best, Body, Program, Relation, Scalar, Select, SortKey } from "../../normalize/ir.js";
import type { View } from "../../normalize/ir.js";
import { restrict } from "../../normalize/rows.js";
import { columnOf, columnsOf, literal, not, operation, rangeOver, same, scan, test } from "../../normalize/scalars.js";
import { mapRanges, replaceIn, scalarsOf, selectsOf, visit, withLocals } from "../../normalize/walk.js";
import { type AggregateFunction, aggregateTraits } from "../../language/aggregates.js";
import type { Operator } from "../../language/operators.js";
import { boolType, intType, withNullability, type Column, type ScalarType } from "../../language/types.js";

export interface SetDefinition {
  readonly relation: Relation;
  readonly arms: readonly Select[];
  /** The `fix` that it belongs to. */
  readonly fix?: Span;
  readonly best?: Best;
}

interface SetTranslation {
  readonly definitions: SetDefinition[];
  /** Each bag whose duplicates are counted, and the set that stands for it. */
  readonly tallies: ReadonlyMap<Relation, Relation>;
  /** The relations whose last column is a number of copies. */
  readonly weighted: ReadonlySet<Relation>;
  readonly fix?: Span;
}

const copies: Column = { label: "copies", type: intType };

function int(value: number | bigint): Scalar {
  return literal(BigInt(value), intType);
}

function calculate(operator: Operator, ...operands: Scalar[]): Scalar {
  const nullable = operands.some(({ type }) => type.nullable);
  return operation(operator, operands, withNullability(intType, nullable));
}

function isNull(value: Scalar): Scalar {
  return operation("isNull", [value], boolType);
}

function seesDuplicates(aggregate: AggregateFunction | null): boolean {
  // An `avg` is refused later, since it is a Float.
  return aggregate !== null && aggregate !== "avg" && aggregateTraits[aggregate].countsDuplicates;
}

function isBag(body: Body): boolean {
  return body.kind === "slice" || (body.kind === "union" && !body.distinct);
}

/** Works from the result backward, so that each view is reached after all that read it. */
function countedBags({ definitions, result }: Program): Relation[] {
  const counted = new Set<Relation>();
  const count = ({ ranges }: Select): void => ranges.forEach(({ relation }) => counted.add(relation));
  const all = withLocals(definitions);
  for (const scalar of [result, ...all.flatMap(selectsOf)].flatMap(scalarsOf)) {
    visit(scalar, (inner) => inner.kind === "subquery" && seesDuplicates(inner.aggregate) && count(inner.select));
  }
  const views = all.filter((definition) => definition.kind === "view").reverse();
  for (const { relation, body } of views) {
    if (body.kind === "union") body.arms.filter(() => !body.distinct && counted.has(relation)).forEach(count);
    else if (body.kind !== "group" || body.aggregates.some((one) => seesDuplicates(one.function))) count(body.select);
  }
  return views.filter(({ relation, body }) => isBag(body) && counted.has(relation)).map(({ relation }) => relation);
}

function define(state: SetTranslation, relation: Relation, arms: readonly Select[]): Relation {
  state.definitions.push({ relation, arms, fix: state.fix });
  return relation;
}

/** An aggregate of a select's one output, with each row counted as often as it has copies. */
function subquery(
  { weighted }: SetTranslation,
  aggregate: AggregateFunction | null,
  select: Select,
  type: ScalarType,
): Scalar {
  const weights = select.ranges
    .filter(({ relation }) => weighted.has(relation))
    .map((range) => columnOf(range, range.relation.columns.length - 1))
    .map((weight) => (weight.type.nullable ? operation("coalesce", [weight, int(1)], intType) : weight));
  if (weights.length === 0 || !seesDuplicates(aggregate)) return { kind: "subquery", aggregate, select, type };
  const factors = aggregate === "sum" ? [...select.outputs, ...weights] : weights;
  const rows = aggregate === "count" ? restrict(select, not(isNull(at(select.outputs, 0)))) : select;
  const product = factors.reduce((left, right) => calculate("multiply", left, right));
  return { kind: "subquery", aggregate: "sum", select: { ...rows, outputs: [product] }, type };
}

function overSets(state: SetTranslation, select: Select): Select {
  const swapped = mapRanges(select, (range) => ({
    ...range,
    relation: state.tallies.get(range.relation) ?? range.relation,
  }));
  return replaceIn(swapped, (scalar) =>
    scalar.kind === "subquery"
      ? subquery(state, scalar.aggregate, overSets(state, scalar.select), scalar.type)
      : undefined,
  );
}

/** A row for each value of the first `keys` outputs, or with null one row for all. */
function group(
  state: SetTranslation,
  target: Relation,
  select: Select,
  keys: number | null,
  calls: readonly Aggregate[],
): Select {
  const keyOutputs = select.outputs.slice(0, keys ?? 0);
  const groups = { name: `${target.name}_keys`, columns: target.columns.slice(0, keyOutputs.length) };
  const outer =
    keys === null
      ? { ranges: [], where: [], outputs: [] }
      : scan(define(state, groups, [{ ...select, outputs: keyOutputs }]));
  const members = restrict(select, ...keyOutputs.map((output, index) => same(at(outer.outputs, index), output)));
  const aggregates = calls.map(({ function: aggregate, index }, place) => {
    const outputs = index === null ? [] : [at(select.outputs, index)];
    return subquery(state, aggregate, { ...members, outputs }, at(target.columns, keyOutputs.length + place).type);
  });
  return { ...outer, outputs: [...outer.outputs, ...aggregates] };
}

/** Defines `target` as the distinct rows of the arms, each with its number of copies. */
function tally(state: SetTranslation, target: Relation, arms: readonly Select[]): Relation {
  const width = target.columns.length - 1;
  const counted = (arm: Select): Select =>
    arm.ranges.length === 0
      ? { ...arm, outputs: [...arm.outputs, int(1)] }
      : group(state, target, arm, width, [{ function: "countRows", index: null }]);
  if (arms.length <= 1) return define(state, target, arms.map(counted));
  const numbered = arms.map(counted).map((arm, index) => ({ ...arm, outputs: [...arm.outputs, int(index + 1)] }));
  const columns = [...target.columns, { label: "arm", type: intType }];
  const parts = define(state, { name: `${target.name}_parts`, columns }, numbered);
  return define(state, target, [group(state, target, scan(parts), width, [{ function: "sum", index: width }])]);
}

/** The select's distinct rows, each with the number of rows that sort before it, and of those up to its last copy. */
function place(
  state: SetTranslation,
  name: string,
  select: Select,
  partition: readonly number[],
  order: readonly SortKey[],
): Select {
  const columns = select.outputs.map(({ type }, index) => ({ label: `c${index + 1}`, type }));
  const rows = tally(state, { name: `${name}_rows`, columns: [...columns, copies] }, [select]);
  const [own, other] = [rangeOver(rows), rangeOver(rows)];
  const agree = (index: number): Scalar => same(columnOf(other, index), columnOf(own, index));
  const keys = [...order, ...columns.map((_, index) => ({ index, descending: false }))].filter(
    ({ index }, at, all) => !partition.includes(index) && all.findIndex((key) => key.index === index) === at,
  );
  // The rows that first differ in one key are apart from those that first differ in another, so their numbers add up.
  const counts = keys.flatMap(({ index, descending }, at): Scalar[] => {
    const [theirs, ours] = [columnOf(other, index), columnOf(own, index)];
    const tied = [...partition, ...keys.slice(0, at).map((key) => key.index)].map(agree);
    const ways = [[test(descending ? "greater" : "less", theirs, ours)]];
    if (ours.type.nullable) ways.push([not(isNull(theirs)), isNull(ours)]);
    return ways.map((way) => {
      const earlier = { ranges: [other], where: [...tied, ...way], outputs: [columnOf(other, columns.length)] };
      return subquery(state, "sum", earlier, intType);
    });
  });
  const before = counts.length > 0 ? counts.reduce((sum, count) => calculate("add", sum, count)) : int(0);
  const placed = { name: `${name}_placed`, columns: [...rows.columns, { label: "before", type: intType }] };
  const read = scan(define(state, placed, [{ ranges: [own], where: [], outputs: [...columnsOf(own), before] }]));
  const [count, start] = [at(read.outputs, columns.length), at(read.outputs, columns.length + 1)];
  return { ...read, outputs: [...read.outputs.slice(0, columns.length), start, calculate("add", start, count)] };
}

function slice(
  state: SetTranslation,
  target: Relation,
  { select, order, offset, limit }: Body & { kind: "slice" },
): Select {
  const placed = place(state, target.name, select, [], order);
  const width = select.outputs.length;
  const [start, end] = [at(placed.outputs, width), at(placed.outputs, width + 1)];
  const from = offset === 0n ? start : calculate("greatest", start, int(offset));
  const to = limit === null || offset + limit >= 2n ** 63n ? end : calculate("least", end, int(offset + limit));
  const outputs = [...placed.outputs.slice(0, width), calculate("subtract", to, from)];
  return { ...placed, where: [test("less", from, to)], outputs: outputs.slice(0, target.columns.length) };
}

/** Copies of one row take consecutive numbers, which a small recursion counts off. */
function rank(state: SetTranslation, target: Relation, { select, order, partition }: Body & { kind: "rank" }): Select {
  const width = select.outputs.length;
  const next = (arm: Select): Select => {
    const position = calculate("add", at(arm.outputs, width), int(1));
    const more = test("less", at(arm.outputs, width), at(arm.outputs, width + 1));
    return { ...restrict(arm, more), outputs: arm.outputs.with(width, position) };
  };
  const run = { name: `${target.name}_run`, columns: [...target.columns, { label: "last", type: intType }] };
  const all = scan(define(state, run, [next(place(state, target.name, select, partition, order)), next(scan(run))]));
  return { ...all, outputs: all.outputs.slice(0, -1) };
}

function defineView(state: SetTranslation, { relation, body }: View): Relation {
  const target = state.tallies.get(relation) ?? relation;
  if (body.kind === "union") {
    const arms = body.arms.map((arm) => overSets(state, arm));
    return target === relation ? define(state, target, arms) : tally(state, target, arms);
  }
  const select = overSets(state, body.select);
  switch (body.kind) {
    case "group":
      return define(state, target, [group(state, target, select, body.keys || null, body.aggregates)]);
    case "slice":
      return define(state, target, [slice(state, target, { ...body, select })]);
    case "rank":
      return define(state, target, [rank(state, target, { ...body, select })]);
    default:
      return unreachable(body);
  }
}

/** The recursions must be monotone and over sets. Their locals then simply join their equations. */
export function overSetsOnly(program: Program): { definitions: readonly SetDefinition[]; result: Select } {
  const tallies = new Map(countedBags(program).map((bag) => [bag, { ...bag, columns: [...bag.columns, copies] }]));
  const top: SetTranslation = { definitions: [], tallies, weighted: new Set(tallies.values()) };
  for (const outermost of program.definitions) {
    const state = { ...top, fix: outermost.kind === "recursion" ? outermost.origin.span : undefined };
    for (const definition of withLocals([outermost])) {
      if (definition.kind === "view") defineView(state, definition);
      for (const { relation, base, step, best } of definition.kind === "recursion" ? definition.equations : []) {
        const arms = [...base, ...step].map((arm) => overSets(state, arm));
        state.definitions.push({ relation, arms, fix: state.fix, best });
      }
    }
  }
  return { definitions: top.definitions, result: overSets(top, program.result) };
}
