// The reference evaluator: the language's meaning, read directly off the typed IR, with no database.
import type { Expression, Fix, NamedQuery, Query } from "../typecheck/ir.js";
import { useCounts } from "../typecheck/uses.js";
import type { Row, Value } from "../language/types.js";
import { Budget } from "./budget.js";
import { Slots, type EvaluationContext, type Inputs, type Rows } from "./context.js";
import { expressionClosure } from "./expressions.js";
import { fixClosure } from "./fix.js";
import { mentionsOf } from "./mentions.js";
import { queryClosure } from "./queries.js";
import { ShallowStack } from "./shallow-stack.js";

export type { Inputs } from "./context.js";

/** The typed IR is a DAG: each node gets one closure, built at its first call, which remembers its last result. */
function shared<Node extends Query | Fix, Result>(
  slots: Slots,
  stack: ShallowStack,
  build: (node: Node) => () => Result,
): (node: Node) => () => Result {
  const closures = new Map<Node, () => Result>();
  return (node) => {
    let closure = closures.get(node);
    if (!closure) {
      let built: (() => Result) | undefined;
      const compute = (): Result => (built ??= build(node))();
      closure = mentionsOf(node).size === 0 ? stack.once(compute) : slots.remembered(node, compute);
      closures.set(node, closure);
    }
    return closure;
  };
}

/** Remembering costs more than most operations do, so it starts at an operation's second use. */
function sharedExpressions(slots: Slots, build: (node: Expression) => () => Value): (node: Expression) => () => Value {
  const closures = new Map<Expression, () => Value>();
  return (node) => {
    const earlier = closures.get(node);
    if (earlier) return node.kind === "operation" ? slots.remembered(node, earlier) : earlier;
    const closure = build(node);
    closures.set(node, closure);
    return closure;
  };
}

/** The query's rows, in order if it has one. */
export function evaluate(query: NamedQuery, inputs: Inputs): Row[] {
  const [slots, stack] = [new Slots(), new ShallowStack()];
  const context: EvaluationContext = {
    inputs,
    slots,
    budget: new Budget(() => inputs.poll(), inputs.heap),
    query: shared<Query, Rows>(slots, stack, (node) => queryClosure(node, context)),
    fix: shared<Fix, readonly Rows[]>(slots, stack, (node) => fixClosure(node, context)),
    expression: sharedExpressions(slots, (node) => expressionClosure(node, context)),
  };
  // Parts come before the whole here, so that no later question about a term recurses far.
  for (const node of useCounts(query.body).keys()) mentionsOf(node.kind === "definition" ? node.fix : node);
  return [...stack.run(context.query(query.body))];
}
