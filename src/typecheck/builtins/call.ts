import type { Span } from "../../diagnostics/span.js";
import { at } from "../../diagnostics/unreachable.js";
import type { OperandType } from "../../language/type-traits.js";
import type { CheckContext } from "../context.js";
import { expectQuery, expectType, expectValue, mismatch, type ExpectedType, expectedType } from "../expect.js";
import type { Expression } from "../ir.js";
import type { FunctionDenotation, Denotation, CheckedTerm, QueryDenotation } from "../denotation.js";
import type { RowFunction } from "../queries.js";

export interface Builtin {
  /** As the manual writes them. One that ends in `?` may be left out, and `…` stands for any number more. */
  readonly parameters: readonly string[];
  /** One line, for an editor. */
  readonly summary: string;
  check(call: Call): Denotation;
}

export type Builtins = Readonly<Record<string, Builtin>>;

export function builtin(parameters: string, summary: string, check: (call: Call) => Denotation): Builtin {
  return { parameters: parameters.split(", "), summary, check };
}

const ordinals = ["first", "second", "third", "fourth"];

/** A call of a built-in with the right number of arguments. Each getter checks one of them. */
export class Call {
  constructor(
    readonly context: CheckContext,
    readonly name: string,
    readonly operands: readonly CheckedTerm[],
    readonly span: Span,
  ) {}

  operand(index: number): CheckedTerm {
    return at(this.operands, index);
  }

  role(index: number): string {
    const ordinal = this.operands.length === 1 ? "" : ordinals[index]?.concat(" ");
    return `${ordinal === undefined ? `argument ${index + 1}` : `the ${ordinal}argument`} of \`${this.name}\``;
  }

  query(index: number): QueryDenotation {
    return expectQuery(this.context, this.operand(index), this.role(index));
  }

  value(index: number, wanted?: ExpectedType): Expression {
    const [operand, role] = [this.operand(index), this.role(index)];
    return wanted ? expectType(this.context, operand, role, wanted) : expectValue(this.context, operand, role);
  }

  /** A value as a signature asks for it. A bare null gets a type, unless any type will do. */
  valueOfType(index: number, type: OperandType): Expression {
    return this.value(index, type === "any" ? undefined : expectedType(type));
  }

  function(index: number): FunctionDenotation {
    const operand = this.operand(index);
    if (operand.denotation.kind === "function") return operand.denotation;
    return mismatch(this.context, operand, this.role(index), "a function", "write it as `(row) -> …`");
  }

  /** Applies a function argument. */
  apply(index: number, given: readonly Denotation[]): CheckedTerm {
    const callee = this.function(index);
    const { span } = this.operand(index);
    const operands = given.map((denotation) => ({ denotation, span }));
    this.context.descend(span, 4);
    try {
      return { denotation: callee.call(operands, span), span: callee.body ?? span };
    } finally {
      this.context.ascend(4);
    }
  }

  /** `result` says what the function gives, as in "condition". */
  rowFunction(index: number, result: string): RowFunction {
    const [binder] = this.function(index).binders;
    return {
      name: binder?.text ?? "row",
      span: binder?.span ?? this.operand(index).span,
      role: `the ${result} of \`${this.name}\``,
      apply: (element) => this.apply(index, [element]),
    };
  }
}
