// Which columns of a recursion can take ever new values, and which conditions of its steps test those.
import { operators, type Operator } from "../../language/operators.js";
import type { Column } from "../../language/types.js";
import type { Recursion, Relation, Scalar, Select } from "../../normalize/ir.js";
import { relationsOf, replace, scalarsOfSource, some, visit } from "../../normalize/walk.js";

/** A column of one of the recursion's relations. Compared by identity. */
export type StateColumn = Readonly<Column & { index: number }>;

export interface Growth {
  /** Those whose new value is computed from their own last one, such as a depth or a path. */
  readonly growing: readonly StateColumn[];
  /** Those, and all that are computed from them. The other columns have finitely many values. */
  readonly unbounded: ReadonlySet<StateColumn>;
  /** The growing texts and lists that get longer. */
  readonly lengthened: ReadonlySet<StateColumn>;
  /** The growing columns to which every arm adds a literal, or a piece at one end. No value of theirs comes back. */
  readonly steady: readonly StateColumn[];
  /** The unbounded columns that a condition reads. */
  readonly tested: readonly StateColumn[];
  /** Whether an operator such as `%` or `least` may keep a growing column to a few values. */
  readonly mayBeCapped: boolean;
  /** A text or list in which a condition looks for a value, as a guard against cycles does. */
  readonly path: StateColumn | undefined;
  /** The recursion's columns that some scalars of an arm read. */
  readBy(arm: Select, scalars: readonly Scalar[]): StateColumn[];
}

const capping: readonly Operator[] = ["remainder", "least", "greatest", "if", "substring"];

function isSteady(value: Scalar): boolean {
  if (value.kind !== "operation" || !value.operands.some(({ kind }) => kind === "column")) return false;
  const isCount = value.operator === "add" && value.operands.some(({ kind }) => kind === "literal");
  return isCount || operators[value.operator].movement.kind === "extension";
}

function withoutLengths(condition: Scalar): Scalar {
  return replace(condition, (one) =>
    one.kind === "operation" && one.operator === "length" && one.operands[0]?.kind === "column"
      ? { kind: "literal", value: 0n, type: one.type }
      : undefined,
  );
}

/** Whether it tests one column against another, and is no plain join such as `item(r.path, -1) == e.from`. */
function mayBeSearch(condition: Scalar): boolean {
  let columns = 0;
  visit(condition, ({ kind }) => kind === "column" && columns++);
  const isEquality = condition.kind === "operation" && condition.operator === "equal";
  return columns > 1 && !(isEquality && condition.operands.some(({ kind }) => kind === "column"));
}

function operationsIn(scalars: readonly Scalar[], passes: (operator: Operator) => boolean): Scalar[] {
  const found: Scalar[] = [];
  for (const scalar of scalars)
    visit(scalar, (inner) => inner.kind === "operation" && passes(inner.operator) && found.push(inner));
  return found;
}

/** `start` and all that it leads to. */
export function closureOf<T>(start: Iterable<T>, next: (item: T) => Iterable<T>): Set<T> {
  const all = new Set(start);
  for (const item of all) for (const other of next(item)) all.add(other);
  return all;
}

/** The recursion must be in rule form. */
export function growthOf(recursion: Recursion): Growth {
  const columns = new Map<Relation, StateColumn[]>(
    relationsOf(recursion).map((relation) => [relation, relation.columns.map((one, index) => ({ ...one, index }))]),
  );
  function readBy(arm: Select, scalars: readonly Scalar[]): StateColumn[] {
    return arm.ranges.flatMap(({ alias, relation, source }) => {
      const reads = (index?: number): boolean =>
        scalars.some((scalar) =>
          some(scalar, (one) => one.kind === "column" && one.alias === alias && (index ?? one.index) === one.index),
        );
      if (source) return reads() ? readBy(arm, scalarsOfSource(source)) : [];
      return columns.get(relation)?.filter(({ index }) => reads(index)) ?? [];
    });
  }

  const arms = recursion.equations.flatMap(({ step }) => step);
  const updates = recursion.equations.flatMap(({ relation, step }) =>
    step.flatMap((arm) =>
      (columns.get(relation) ?? []).map((column) => {
        const value = arm.outputs.slice(column.index, column.index + 1);
        const under = (passes: (operator: Operator) => boolean): StateColumn[] =>
          readBy(arm, operationsIn(value, passes));
        return { column, inputs: readBy(arm, value), under, isSteady: value.every(isSteady) };
      }),
    ),
  );
  const computedFrom = (start: readonly StateColumn[]): Set<StateColumn> =>
    closureOf(start, (one) => updates.filter(({ inputs }) => inputs.includes(one)).map(({ column }) => column));
  /** The columns that are computed from themselves through such an operator. */
  const fedThrough = (passes: (operator: Operator) => boolean): Set<StateColumn> =>
    new Set(
      updates
        .filter(({ column, under }) => under(passes).some((input) => computedFrom([column]).has(input)))
        .map(({ column }) => column),
    );

  const growing = [...fedThrough((operator) => operators[operator].makesValues)];
  const unbounded = computedFrom(growing);
  // The list that a range takes apart is no test, though it decides on rows too.
  const testsOf = ({ where, ranges }: Select): Scalar[] => [...where, ...ranges.flatMap(({ on = [] }) => on)];
  const inConditions = (pick: (conditions: readonly Scalar[]) => readonly Scalar[]): StateColumn[] =>
    arms.flatMap((arm) => readBy(arm, pick(testsOf(arm)))).filter((column) => unbounded.has(column));
  const mayBeCapped = [...fedThrough((operator) => capping.includes(operator))].some((one) => unbounded.has(one));
  const steady = growing.filter((one) =>
    updates.every((update) => update.column !== one || (update.isSteady && update.inputs.includes(one))),
  );
  const lengthened = fedThrough((operator) => operators[operator].movement.kind === "extension");
  const searched = inConditions((conditions) => conditions.map(withoutLengths).filter(mayBeSearch));
  const tested = [...new Set(inConditions((conditions) => conditions))];
  const path = searched.find((one) => lengthened.has(one));
  return { growing, unbounded, lengthened, steady, tested, mayBeCapped, path, readBy };
}
