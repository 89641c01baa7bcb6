// `flatMap`, `filter`, `map` and `leftJoin` as nested loops. A hash index only narrows the rows that a loop tries:
// each of them still has to pass every condition.
import { known } from "../diagnostics/unreachable.js";
import type { Expression, Query, RowVariable } from "../typecheck/ir.js";
import type { Row } from "../language/types.js";
import { rowOf, withRow, type EvaluationContext, type Rows } from "./context.js";
import { mentionsOf, type Term } from "./mentions.js";
import { Overflow } from "./operators.js";
import { Groups } from "./rows.js";

/** Hands over rows while `take` returns true, and says whether it came to the end. */
export type Stream = (take: (row: Row) => boolean) => boolean;

/** One loop. A `filter` and a `map` over one source each have their own variable for its row. */
interface Generator {
  readonly source: Query;
  readonly variables: readonly RowVariable[];
}

/** A condition `key == probe`, where `key` needs only a loop's own row, and `probe` is known before the loop. */
interface Equality {
  readonly key: Expression;
  readonly probe: Expression;
}

function mentionsAny(term: Term, generators: readonly Generator[]): boolean {
  return generators.some(({ variables }) => variables.some((variable) => mentionsOf(term).has(variable)));
}

function conjunctsOf(conditions: readonly Expression[]): Expression[] {
  const seen = new Set<Expression>();
  const split = (condition: Expression): Expression[] => {
    if (seen.has(condition)) return [];
    seen.add(condition);
    const isConjunction = condition.kind === "operation" && condition.operator === "and";
    return isConjunction ? condition.operands.flatMap(split) : [condition];
  };
  return conditions.flatMap(split);
}

function equalitiesIn(
  conditions: readonly Expression[],
  isKey: (side: Expression) => boolean,
  isProbe: (side: Expression) => boolean,
): Equality[] {
  return conditions.flatMap((condition) => {
    if (condition.kind !== "operation" || condition.operator !== "equal") return [];
    const [key, probe] = [condition.operands.find(isKey), condition.operands.find(isProbe)];
    return key && probe && key !== probe ? [{ key, probe }] : [];
  });
}

/** The rows of a source that may meet the equalities, in their order. `bind` makes a row visible to the keys. */
function lookUp(
  equalities: readonly Equality[],
  bind: (row: Row) => void,
  context: EvaluationContext,
): (rows: Rows) => Rows {
  if (equalities.length === 0) return (rows) => rows;
  const side = (name: keyof Equality): Expression[] => equalities.map((equality) => equality[name]);
  const [key, probe] = [rowOf(side("key"), context), rowOf(side("probe"), context)];
  let indexed: Rows | undefined;
  let index: Groups | undefined;
  return (rows) => {
    try {
      if (rows !== indexed) {
        [indexed, index] = [rows, undefined];
        const groups = new Groups();
        for (const row of rows) {
          context.budget.spend(1);
          bind(row);
          const cells = key();
          if (!cells.includes(null)) groups.add(cells, row);
        }
        index = groups;
      }
      return index?.get(probe()) ?? rows;
    } catch (error) {
      // An earlier condition may guard the side that overflowed, so only the loop can tell whether it is an error.
      if (error instanceof Overflow) return rows;
      throw error;
    }
  };
}

/** Reads `flatMap(p, (a) -> flatMap(q, (b) -> map(filter(r, …), …)))` as one comprehension. */
function comprehensionOf(query: Query): {
  generators: Generator[];
  conditions: Expression[];
  outputs: readonly Expression[] | undefined;
  last: Generator;
} {
  const generators: Generator[] = [];
  let rest = query;
  // A part that mentions nothing is better left whole, since it is computed only once.
  const isOpen = (): boolean => rest === query || mentionsOf(rest).size > 0;
  for (; rest.kind === "flatMap" && isOpen(); rest = rest.body) {
    generators.push({ source: rest.source, variables: [rest.row] });
  }
  const variables: RowVariable[] = [{ name: "row" }];
  const conditions: Expression[] = [];
  let outputs: readonly Expression[] | undefined;
  if (rest.kind === "map" && isOpen()) {
    variables.push(rest.row);
    outputs = rest.outputs;
    rest = rest.source;
  }
  for (; rest.kind === "filter" && !rest.isBranch && isOpen(); rest = rest.source) {
    variables.push(rest.row);
    conditions.unshift(rest.condition);
  }
  const last = { source: rest, variables };
  return { generators: [...generators, last], conditions: conjunctsOf(conditions), outputs, last };
}

/** The loops over the `waiting` generators. Each condition is tested as soon as its rows are bound. */
function loops(
  waiting: readonly Generator[],
  conditions: readonly Expression[],
  context: EvaluationContext,
): (innermost: () => boolean) => boolean {
  const equalitiesFor = (generator: Generator): Equality[] =>
    equalitiesIn(
      conditions,
      (side) => mentionsOf(side).size > 0 && [...mentionsOf(side).keys()].every((v) => generator.variables.includes(v)),
      (side) => !mentionsAny(side, waiting),
    );
  // Taking a generator that has an equality first avoids a cross product. The order of a flatMap's rows is not defined.
  const ready = waiting.filter(({ source }) => !mentionsAny(source, waiting));
  const isJoined = (generator: Generator): boolean =>
    equalitiesFor(generator).some(({ probe }) => mentionsOf(probe).size > 0);
  const generator = ready.find(isJoined) ?? ready[0];
  if (!generator) return (innermost) => innermost();

  const later = waiting.filter((other) => other !== generator);
  const tests = conditions.filter((condition) => !mentionsAny(condition, later)).map(context.expression);
  const inner = loops(
    later,
    conditions.filter((condition) => mentionsAny(condition, later)),
    context,
  );
  const source = context.query(generator.source);
  const slots = generator.variables.map((variable) => context.slots.row(variable));
  const bind = (row: Row): void => {
    for (const slot of slots) slot.current = row;
  };
  const candidates = lookUp(equalitiesFor(generator), bind, context);
  return (innermost) => {
    const rows = source();
    // A query that a `let` names can be tested inside a loop over itself, and then binds the same variables.
    const outer = slots.map(({ current }) => current);
    const finished = candidates(rows).every((row) => {
      context.budget.spend(1);
      bind(row);
      return !tests.every((test) => test() === true) || inner(innermost);
    });
    slots.forEach((slot, index) => (slot.current = known(outer[index])));
    return finished;
  };
}

/** A query's rows one by one, without holding those of a join. */
export function eachRow(query: Query, context: EvaluationContext): Stream {
  const { generators, conditions, outputs, last } = comprehensionOf(query);
  const run = loops(generators, conditions, context);
  const slot = context.slots.row(known(last.variables[0]));
  const output = outputs ? rowOf(outputs, context) : (): Row => slot.current;
  return (take) => run(() => take(output()));
}

export function leftJoin(query: Extract<Query, { kind: "leftJoin" }>, context: EvaluationContext): Stream {
  const [left, right, on] = [context.query(query.left), context.query(query.right), context.expression(query.on)];
  const slot = context.slots.row(query.row);
  const [noLeft, noRight] = [query.left.columns.map(() => null), query.right.columns.map(() => null)];
  const readsRight = (side: Expression): boolean[] =>
    [...(mentionsOf(side).get(query.row) ?? [])].map((column) => column >= noLeft.length);
  const equalities = equalitiesIn(
    conjunctsOf([query.on]),
    (side) => mentionsOf(side).size === 1 && readsRight(side).includes(true) && !readsRight(side).includes(false),
    (side) => !readsRight(side).includes(true),
  );
  // Keys read only the right half of the row, so the left half stays as the probes need it.
  const bind = (row: Row): void => void (slot.current = [...slot.current.slice(0, noLeft.length), ...row]);
  const candidates = lookUp(equalities, bind, context);
  return (take) =>
    left().every((row) => {
      const [unmatched, rights] = [[...row, ...noRight], right()];
      context.budget.spend(1);
      const matches = withRow(slot, unmatched, () => candidates(rights))
        .map((other) => [...row, ...other])
        .filter((joined) => {
          context.budget.spend(1);
          return withRow(slot, joined, on) === true;
        });
      return matches.length === 0 ? take(unmatched) : matches.every(take);
    });
}
