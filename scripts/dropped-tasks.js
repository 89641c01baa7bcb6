// The ESLint rule against a Task that nothing runs. A Task is a generator (src/runtime/task.ts), so one that is awaited,
// or is given to code that expects something else, does nothing and raises no error.

/** These hand their operand on as their own value. */
const transparent = ["ChainExpression", "ConditionalExpression", "LogicalExpression", "TSNonNullExpression"];

const membersOf = (type) => (type.isUnion() ? type.types : [type]);

export const droppedTasks = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const { program, getTypeAtLocation, esTreeNodeToTSNodeMap } = context.sourceCode.parserServices;
    const checker = program.getTypeChecker();
    const isTask = (type) =>
      type.symbol?.name === "Generator" && checker.getTypeArguments(type)[0]?.symbol?.name === "Promise";
    const isOnlyTask = (type) => membersOf(checker.getNonNullableType(type)).every(isTask);
    const expectedOf = (node) => checker.getContextualType(esTreeNodeToTSNodeMap.get(node));
    const resultsOf = (type) =>
      membersOf(type).flatMap((member) => member.getCallSignatures().map((one) => one.getReturnType()));

    function isRun(node) {
      const { parent } = node;
      if (transparent.includes(parent.type) && parent.test !== node) return isRun(parent);
      if (parent.type === "YieldExpression") return parent.delegate;
      const expected = expectedOf(node);
      if (expected) return isOnlyTask(expected);
      // The function's own type then says that it gives a Task, and its calls are checked.
      return parent.type === "ArrowFunctionExpression" && !parent.async;
    }

    return {
      CallExpression(node) {
        if (membersOf(getTypeAtLocation(node)).some(isTask) && !isRun(node)) {
          context.report({ node, message: "Nothing runs this Task: use `yield*` or `perform`." });
        }
        for (const argument of node.arguments) {
          if (!resultsOf(getTypeAtLocation(argument)).some(isTask)) continue;
          const expected = expectedOf(argument);
          if (expected && !resultsOf(expected).every(isOnlyTask)) {
            context.report({ node: argument, message: "This callback gives a Task, and its caller would not run it." });
          }
        }
      },
    };
  },
};
