// The columns by which an index may pick or order the rows of a select's ranges.
import type { Alias, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { freeAliases, subqueriesIn } from "../../../normalize/walk.js";
import type { Operator } from "../../../language/operators.js";
import { bareColumn, type ColumnScalar } from "../../../codegen/sql/writer/bare-column.js";

interface ColumnComparison {
  readonly column: ColumnScalar;
  /** What it is compared with, if that can be computed apart from the column's row. */
  readonly value: Scalar | null;
  /** Whether every row of the select has the column equal to the value. */
  readonly fixes: boolean;
}

export interface ColumnLookup {
  readonly relation: Relation;
  readonly column: ColumnScalar;
  /** What the column is compared with. */
  readonly values: readonly Scalar[];
  /** Equations on other columns of its row, which may come before it in an index. */
  readonly prefix: readonly Readonly<{ index: number; value: Scalar }>[];
}

/** A `sort` goes on by every column to break ties, and the rows that it reads are checked in all of them. */
const probedKeys = 2;

const comparisons: ReadonlySet<Operator> = new Set<Operator>([
  "equal",
  "same",
  "less",
  "lessOrEqual",
  "greater",
  "greaterOrEqual",
]);

function isConstant(scalar: Scalar): boolean {
  return freeAliases([scalar]).size === 0 && subqueriesIn([scalar]).length === 0;
}

function aliasOf(value: Scalar | null): Alias | null {
  return value?.kind === "column" ? value.alias : null;
}

function comparisonsIn(condition: Scalar, required: boolean): ColumnComparison[] {
  if (condition.kind !== "operation") return [];
  const { operator, operands } = condition;
  if (operator === "and" || operator === "or")
    return operands.flatMap((operand) => comparisonsIn(operand, required && operator === "and"));
  if (!comparisons.has(operator)) return [];
  return operands.flatMap((operand, side) => {
    const [column] = bareColumn(operand);
    const other = operands[1 - side];
    if (!column || !other) return [];
    const apart = other.kind === "column" ? other.alias !== column.alias : isConstant(other);
    return [{ column, value: apart ? other : null, fixes: required && (operator === "equal" || operator === "same") }];
  });
}

/**
 * Each column alone, then with constants, with other rows' values, and with a prefix: which of them an index serves
 * depends on the range that the engine starts from. `sortKeys` are what the select sorts by, or takes a `min` or `max` of.
 */
export function lookupsIn({ ranges, where }: Select, sortKeys: readonly Scalar[]): ColumnLookup[] {
  const all = [
    ...[...where, ...ranges.flatMap(({ on }) => on ?? [])].flatMap((condition) => comparisonsIn(condition, true)),
    ...sortKeys
      .slice(0, probedKeys)
      .flatMap(bareColumn)
      .map((column) => ({ column, value: null, fixes: false })),
  ];
  return ranges.flatMap(({ alias, relation }) => {
    const own = all.filter(({ column }) => column.alias === alias);
    return [...new Map(own.map(({ column }) => [column.index, column])).values()].flatMap((column) => {
      const uses = own.filter((one) => one.column.index === column.index);
      const values = uses.flatMap(({ value }) => value ?? []);
      const sources = new Set(uses.map(({ value }) => aliasOf(value)));
      // A link table between two others is reached from one of them, not from their product.
      const isKnownWith = (value: Scalar): boolean =>
        !aliasOf(value) || sources.has(null) || sources.has(aliasOf(value));
      const prefix = own.flatMap(({ column: { index }, value, fixes }) =>
        fixes && index !== column.index && value && isKnownWith(value) ? [{ index, value }] : [],
      );
      const groups = [values.filter(isConstant), values.filter(aliasOf)].filter((group) => group.length > 0);
      const lookups = [[], ...groups].map((group) => ({ relation, column, values: group, prefix: [] }));
      return prefix.length > 0 ? [...lookups, { relation, column, values, prefix }] : lookups;
    });
  });
}
