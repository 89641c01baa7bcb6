// Which way a value or a condition moves when one value within it rises.
import { at } from "../../diagnostics/unreachable.js";
import type { Scalar } from "../../normalize/ir.js";
import { alike } from "../../normalize/scalars.js";
import { some } from "../../normalize/walk.js";
import type { Sign } from "./signs.js";

/** 1: it never falls. -1: it never rises. 0: it stays. Undefined where none of these is proved. */
export type Trend = 1 | -1 | 0 | undefined;

/** The value that moves, and what is known of the signs of the others. */
export interface Subject {
  readonly scalar: Scalar;
  readonly hasSign: (other: Scalar, sign: Sign) => boolean;
}

function times(trend: Trend, factor: Trend): Trend {
  if (trend === 0) return 0;
  return trend && factor && (trend === factor ? 1 : -1);
}

function together(trends: readonly Trend[]): Trend {
  const moving = new Set(trends.filter((trend) => trend !== 0));
  return moving.size === 0 ? 0 : moving.size === 1 ? [...moving][0] : undefined;
}

/** Whether moving the subject can change this scalar. For `length(path)`, any mention of `path` can. */
export function mentions(scalar: Scalar, subject: Subject): boolean {
  const column = subject.scalar.kind === "operation" ? at(subject.scalar.operands, 0) : subject.scalar;
  return some(scalar, (inner) => alike(inner, column));
}

function signOf(scalar: Scalar, subject: Subject): Trend {
  if (mentions(scalar, subject)) return undefined;
  return ([1, -1] as const).find((side) => subject.hasSign(scalar, { side, limit: 0 }));
}

/** Wherever a trend is found, a move of the subject does not change whether the value is null. */
export function trendOf(scalar: Scalar, subject: Subject): Trend {
  if (alike(scalar, subject.scalar)) return 1;
  if (!mentions(scalar, subject)) return 0;
  if (scalar.kind !== "operation") return undefined;
  const { operands } = scalar;
  const trends = operands.map((operand) => trendOf(operand, subject));
  const [first, second] = trends;
  switch (scalar.operator) {
    case "add":
    case "addDays":
    case "toFloat":
    case "toInt":
    case "widen":
      return together(trends);
    case "least":
    case "greatest":
    case "coalesce":
      // These make a value of a null, and so would let a row through that an earlier row's bound has stopped.
      return subject.scalar.type.nullable ? undefined : together(trends);
    case "subtract":
      return together([first, times(second, -1)]);
    case "negate":
      return times(first, -1);
    case "multiply":
      return first === 0
        ? times(second, signOf(at(operands, 0), subject))
        : times(first, signOf(at(operands, 1), subject));
    case "divide":
      return second === 0 ? times(first, signOf(at(operands, 1), subject)) : undefined;
    case "if":
      return first === 0 ? together(trends) : undefined;
    default:
      return undefined;
  }
}

/** The trend of a condition's truth, with false below null below true. */
export function truthTrendOf(condition: Scalar, subject: Subject): Trend {
  if (!mentions(condition, subject)) return 0;
  if (condition.kind === "exists") {
    const { ranges, where } = condition.select;
    if (ranges.some(({ on }) => on?.some((one) => mentions(one, subject)))) return undefined;
    return subject.scalar.type.nullable ? undefined : together(where.map((one) => truthTrendOf(one, subject)));
  }
  if (condition.kind !== "operation") return trendOf(condition, subject);
  const { operands } = condition;
  const excess = (a: number, b: number): Trend =>
    together([trendOf(at(operands, a), subject), times(trendOf(at(operands, b), subject), -1)]);
  switch (condition.operator) {
    case "and":
    case "or":
      return together(operands.map((operand) => truthTrendOf(operand, subject)));
    case "if": {
      // With `false` as its last branch, it is an `and` that takes a null for false.
      const otherwise = at(operands, 2);
      if (otherwise.kind !== "literal" || otherwise.value !== false || subject.scalar.type.nullable) return undefined;
      return together(operands.map((operand) => truthTrendOf(operand, subject)));
    }
    case "not":
      return times(truthTrendOf(at(operands, 0), subject), -1);
    case "greater":
    case "greaterOrEqual":
      return excess(0, 1);
    case "less":
    case "lessOrEqual":
      return excess(1, 0);
    default:
      return undefined;
  }
}
