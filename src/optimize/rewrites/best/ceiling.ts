// min(R) with R = B ∪ step(R) becomes min(R) with R = B ∪ step(σ[value <= ceiling](R)). The recursion then ends on
// cyclic data, even in a statement that cannot keep only each key's least value.
// Side condition: only the least value is wanted, the other columns have finitely many values, and each step reads one
// row and adds an Int to its value. A least value, if there is any, then has a derivation that passes no key twice.
// It cannot exceed the greatest base value plus, for each key that is reached, the greatest increment that leads there.
// A negative cycle stays under that ceiling, and so still never ends.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Operator } from "../../../language/operators.js";
import { intType, withNullability, type Column } from "../../../language/types.js";
import type { Definition, Range, Recursion, Relation, Scalar, Select, View } from "../../../normalize/ir.js";
import { columnOf, literal, operation, rangeOver, scan, test } from "../../../normalize/scalars.js";
import { withFreshAliases } from "../../../normalize/walk.js";
import { canFailPerRow, columnsMentioned, isColumn, isOperation } from "../../analysis/conditions.js";
import { soleEquation } from "../../analysis/uses.js";
import { projectOnKeys } from "../../edits/key-projection.js";
import { restricted, unionView } from "../../edits/selects.js";

/** An arm of the step, the one row of the relation that it reads, and what it adds to that row's value. */
interface AdditiveArm {
  readonly arm: Select;
  readonly own: Range;
  readonly increment: Scalar;
}

function additiveArmOf(arm: Select, relation: Relation, index: number): AdditiveArm | undefined {
  const [own, ...more] = arm.ranges.filter((range) => range.relation === relation);
  const sum = at(arm.outputs, index);
  if (!own || more.length > 0 || !isOperation(sum, "add")) return undefined;
  const increment = sum.operands.find((operand) => !columnsMentioned([operand], own.alias).has(index));
  const addsToValue = sum.operands.some((operand) => isColumn(operand, own.alias, index));
  return increment && addsToValue ? { arm, own, increment } : undefined;
}

const int = (value: bigint): Scalar => literal(value, intType);
const compute = (operator: Operator, ...operands: Scalar[]): Scalar => operation(operator, operands, intType);
const intColumn = (label: string): Column => ({ label, type: intType });

/** One row: the sum of a relation's last column, or the greatest Int if the sum is more. Its halves cannot overflow. */
function saturatingSum(terms: Relation, name: string): [View, Select] {
  const radix = int(2n ** 32n);
  const rows = scan(terms);
  const term = known(rows.outputs.at(-1));
  const select = { ...rows, outputs: [compute("divide", term, radix), compute("remainder", term, radix)] };
  const aggregates = [0, 1].map((index) => ({ function: "sum" as const, index }));
  const halves = rangeOver({ name, columns: [intColumn("high"), intColumn("low")] });
  const high = compute("add", columnOf(halves, 0), compute("divide", columnOf(halves, 1), radix));
  const total = compute("add", compute("multiply", high, radix), compute("remainder", columnOf(halves, 1), radix));
  const saturated = compute("if", test("less", high, int(2n ** 31n)), total, int(2n ** 63n - 1n));
  return [
    { kind: "view", relation: halves.relation, body: { kind: "group", select, keys: 0, aggregates } },
    { ranges: [halves], where: [], outputs: [saturated] },
  ];
}

/** The greatest value in a relation's last column, for each value of the other columns. */
function greatestOf(source: Relation, name: string): View {
  const keys = source.columns.length - 1;
  const value: Column = { label: "greatest", type: withNullability(intType, keys === 0) };
  return {
    kind: "view",
    relation: { name, columns: source.columns.with(keys, value) },
    body: { kind: "group", select: scan(source), keys, aggregates: [{ function: "max", index: keys }] },
  };
}

/**
 * The ceiling, from the base's values and the step's increments. Each increment comes after the key that it leads to.
 */
function ceilingOf(name: string, starts: View, increments: View): [Scalar, View[]] {
  const greatest = [starts, increments].map(({ relation }) => greatestOf(relation, `${relation.name}_max`));
  const values = greatest.map(({ relation }) => {
    const rows = scan(relation);
    return { ...rows, outputs: [compute("coalesce", known(rows.outputs.at(-1)), int(0n))] };
  });
  const terms = unionView({ name: `${name}_terms`, columns: [intColumn("value")] }, values, false);
  const [halves, total] = saturatingSum(terms.relation, `${name}_sums`);
  const ceiling = unionView({ name: `${name}_ceiling`, columns: [intColumn("value")] }, [total], false);
  return [
    { kind: "subquery", aggregate: null, select: scan(ceiling.relation), type: intType },
    [starts, increments, ...greatest, terms, halves, ceiling],
  ];
}

/** Replaces a recursion's `best` by a ceiling on that column. */
export function withCeiling(recursion: Recursion): Definition[] | undefined {
  const equation = soleEquation(recursion);
  if (equation?.best?.order[0]?.direction !== "min") return undefined;
  const { relation, base, step } = equation;
  const { index } = at(equation.best.order, 0);
  const additiveArms = step.flatMap((arm) => additiveArmOf(arm, relation, index) ?? []);
  if (additiveArms.length < step.length || at(relation.columns, index).type.base !== "Int") return undefined;
  const projection = projectOnKeys(recursion);
  const keys = projection?.keys.get(relation) ?? [];
  if (!projection || keys.length < relation.columns.length - 1) return undefined;
  if (!projection.exact && additiveArms.some(({ increment }) => canFailPerRow(increment))) return undefined;

  // A column that all the steps carry is the same throughout a derivation, so it tells no two of its keys apart.
  const changing = keys.filter(
    (key) => !additiveArms.every(({ arm, own }) => isColumn(at(arm.outputs, key), own.alias, key)),
  );
  const value = at(relation.columns, index);
  const starts = unionView(
    { name: `${relation.name}_starts`, columns: [value] },
    base.map((arm) => withFreshAliases({ ...arm, outputs: [at(arm.outputs, index)] })),
    false,
  );
  const increments = unionView(
    { name: `${relation.name}_increments`, columns: [...changing.map((key) => at(relation.columns, key)), value] },
    additiveArms.map(({ arm, increment }) =>
      projection.project(arm, [
        ...changing.map((key) => at(arm.outputs, key)),
        compute("greatest", increment, int(0n)),
      ]),
    ),
    false,
  );
  const [ceiling, views] = ceilingOf(relation.name, starts, increments);
  // The test is on the row that is read. One on the sum could overflow on a pair that the other conditions reject.
  const capped = additiveArms.map(({ arm, own }) =>
    restricted(arm, [test("lessOrEqual", columnOf(own, index), ceiling)]),
  );
  return [
    projection.recursion,
    ...views,
    { ...recursion, equations: [{ ...equation, step: capped, best: undefined }] },
  ];
}
