// A bound on the depth of a recursion, such as `t.hops < 3`. Without it, the slice for a few hops in a connected graph
// would be the whole graph. So the search for the slice counts levels too, and never counts more than the recursion does.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Equation, Scalar, Select } from "../../../normalize/ir.js";
import { conjuncts, literal, operation, test } from "../../../normalize/scalars.js";
import { rangesIn } from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import { isConstant } from "./access.js";

/** A value is visited once at each level that reaches it, so under a larger bound the search stays at its first level. */
const mostLevels = 12n;

/** Keeps the arithmetic on levels far from overflow. */
const largestConstant = 1_000_000n;

export interface DepthBound {
  /** The level of the base. */
  readonly start: Scalar;
  /** Whether an arm of the step may go on from a row at this level, and the level that it then reaches. */
  step(arm: Select, level: Scalar): Readonly<{ allowed: Scalar; next: Scalar }>;
}

function smallInt(scalar: Scalar): bigint | null {
  const value = scalar.kind === "literal" && scalar.type.base === "Int" ? scalar.value : null;
  return typeof value === "bigint" && -largestConstant < value && value < largestConstant ? value : null;
}

/** The `k` of `counter + k`, which is 0 for the counter itself. */
function offsetOf(scalar: Scalar, isCounter: (scalar: Scalar) => boolean): bigint | null {
  if (isCounter(scalar)) return 0n;
  if (scalar.kind !== "operation" || scalar.operator !== "add") return null;
  const [a, b] = [at(scalar.operands, 0), at(scalar.operands, 1)];
  return isCounter(a) ? smallInt(b) : isCounter(b) ? smallInt(a) : null;
}

/** The condition `counter + offset < limit`. */
interface Limit {
  readonly offset: bigint;
  readonly limit: Scalar;
}

function limitIn(condition: Scalar, isCounter: (scalar: Scalar) => boolean): Limit[] {
  if (condition.kind !== "operation") return [];
  const { operator, operands } = condition;
  if (!["less", "lessOrEqual", "greater", "greaterOrEqual"].includes(operator)) return [];
  const sides = operator.startsWith("less") ? operands : operands.toReversed();
  const [offset, limit] = [offsetOf(at(sides, 0), isCounter), at(sides, 1)];
  if (offset === null || limit.type.base !== "Int" || !isConstant(limit)) return [];
  return [{ offset: operator.endsWith("OrEqual") ? offset - 1n : offset, limit }];
}

/** The arm's limit on the column, if it reads the relation once and raises that column. */
function limitOf({ relation }: Equation, arm: Select, index: number): Limit | undefined {
  const [row, ...others] = rangesIn(arm).filter((range) => range.relation === relation);
  if (!row || row.on || others.length > 0 || !arm.ranges.includes(row)) return undefined;
  const isCounter = (one: Scalar): boolean => one.kind === "column" && one.alias === row.alias && one.index === index;
  if ((offsetOf(at(arm.outputs, index), isCounter) ?? 0n) < 1n) return undefined;
  return arm.where.flatMap(conjuncts).flatMap((condition) => limitIn(condition, isCounter))[0];
}

function plus(level: Scalar, amount: bigint): Scalar {
  return amount === 0n ? level : operation("add", [level, literal(amount, intType)], intType);
}

function boundOn(equation: Equation, index: number): DepthBound | null {
  const starts = equation.base.map(({ outputs }) => smallInt(at(outputs, index)));
  const limits = equation.step.map((arm) => limitOf(equation, arm, index));
  if (starts.length === 0 || starts.includes(null) || limits.includes(undefined)) return null;
  const first = BigInt(Math.min(...starts.map(Number)));
  return {
    start: literal(first, intType),
    step(arm, level) {
      const { offset, limit } = known(limits[equation.step.indexOf(arm)]);
      const isNear = test("lessOrEqual", limit, literal(first + offset + mostLevels, intType));
      return {
        allowed: test("less", plus(level, offset), limit),
        next: operation("if", [isNear, plus(level, 1n), level], intType),
      };
    },
  };
}

/** For the only equation of a recursion: a column that starts at a constant, and that every arm raises and limits. */
export function depthBoundOf(equation: Equation): DepthBound | null {
  return [...equation.relation.columns.keys()].map((index) => boundOn(equation, index)).find(Boolean) ?? null;
}
