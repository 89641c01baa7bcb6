// The seeds of a search: the values that the readers of a recursion ask for in some of its columns.
import { at } from "../../diagnostics/unreachable.js";
import { isStrict } from "../../language/operators.js";
import { withNullability, type Column } from "../../language/types.js";
import { componentsOf, type Join } from "../../normalize/components.js";
import type { Equation, Range, Relation, Scalar, Select } from "../../normalize/ir.js";
import { columnOf, equalitySides, present, rangeOver } from "../../normalize/scalars.js";
import { freeAliases, withFreshAliases } from "../../normalize/walk.js";
import { columnsMentioned, isColumn, isOperation } from "./conditions.js";
import { meetsAny, onColumns, splitAt, weakened, type Demand } from "./demand.js";
import { columnsTiedToConstants, selectivity, type Estimates } from "./selectivity.js";

/** A join that gives values for some columns. */
interface Source extends Join {
  readonly values: ReadonlyMap<number, Scalar>;
}

/** A demand's conditions on these columns, with `x == 1 || x == 2` split into a demand for each. */
function alternatives(whole: Demand, columns: ReadonlySet<number>): Demand[] {
  const demand = onColumns(whole, columns);
  const choices = demand.where.filter(
    (one) =>
      isOperation(one, "or") && columnsTiedToConstants(one).length > 0 && freeAliases([one]).has(demand.self.alias),
  );
  // The sides of `x == 1 || y == 2` share no column to seed.
  const choice = choices.find((one) => columnsMentioned([one], demand.self.alias).size === 1) ?? choices[0];
  return choice ? splitAt(demand, choice) : [demand];
}

/** The constants of a demand if it has any, and otherwise its most selective join. Two joins would make a product. */
function sourceOf(demand: Demand, columns: ReadonlySet<number>, estimates: Estimates): Source {
  const { self, ranges, where } = onColumns(demand, columns);
  const isOwn = (one: Scalar): boolean => freeAliases([one]).has(self.alias);
  const sides = where.filter((one) => isOperation(one, "equal")).flatMap(equalitySides);
  const valuesFrom = (from: readonly Range[]): Map<number, Scalar> => {
    const within = (one: Scalar): boolean =>
      [...freeAliases([one])].every((alias) => from.some((range) => range.alias === alias));
    return new Map(
      sides.flatMap(([a, b]) => (a.kind === "column" && a.alias === self.alias && within(b) ? [[a.index, b]] : [])),
    );
  };
  const constants = valuesFrom([]);
  if (constants.size > 0) return { ranges: [], where: [], values: constants };
  const joins = componentsOf({ ranges, where: where.filter((one) => !isOwn(one)) })
    .filter((join) => join.ranges.length > 0)
    .map((join) => ({ ...join, values: valuesFrom(join.ranges) }));
  const rank = ({ values }: Source): number => estimates.through(demand, new Set(values.keys()));
  const [source, ...others] = joins.sort((a, b) => rank(b) - rank(a));
  if (!source) return { ranges: [], where: [], values: constants };

  // Another join may be what keeps the walks off a cycle, so a narrow one with tables or lists still filters the values.
  const row = self.relation.columns.map((_, index) => source.values.get(index));
  const filters = others
    .filter((join) =>
      join.ranges.every(({ relation, source }) => relation.table !== undefined || source?.kind === "elements"),
    )
    .map((join) => {
      const aliases = new Set([self, ...join.ranges].map(({ alias }) => alias));
      const own = where.filter((one) => [...freeAliases([one])].every((alias) => aliases.has(alias)));
      return onColumns(weakened({ self, ranges: join.ranges, where: own }, own), new Set(source.values.keys()));
    })
    .filter((one) => one.ranges.length > 0 && estimates.through(one, columns) >= selectivity.filtered);
  return { ...source, where: [...source.where, ...filters.flatMap((one) => meetsAny([[one, row]]))] };
}

export interface Seeds {
  /** Columns of the demanded relation, in order. */
  readonly columns: readonly number[];
  /** Together they give each value that a reader asks for in those columns, perhaps more than once, and no null. */
  readonly arms: readonly Select[];
  readonly selectivity: number;
}

/** The seeds for those of the columns that every one of the demands equates with something. */
export function seedsOf(
  demands: readonly Demand[],
  allowed: ReadonlySet<number>,
  estimates: Estimates,
): Seeds | undefined {
  const cases = demands.flatMap((demand) => alternatives(demand, allowed));
  const sources = cases.map((demand) => sourceOf(demand, allowed, estimates));
  const columns = [...allowed]
    .filter((index) => sources.every(({ values }) => values.has(index)))
    .sort((a, b) => a - b);
  if (columns.length === 0) return undefined;
  const arms = sources.map(({ ranges, where, values }) => {
    const outputs = columns.flatMap((index) => values.get(index) ?? []);
    return withFreshAliases({ ranges, where: [...where, ...outputs.flatMap(present)], outputs });
  });
  return {
    columns,
    arms,
    selectivity: Math.min(...cases.map((demand) => estimates.through(demand, new Set(columns)))),
  };
}

/**
 * The seeds for a column that the demands filter without naming its values, as `y < 3` does: the values that pass, of
 * all that the arms can copy into it.
 */
export function seedsAmong(
  { base, step }: Equation,
  demands: readonly Demand[],
  index: number,
  estimates: Estimates,
): Seeds | undefined {
  const column = new Set([index]);
  const sources: [Relation, number][] = [];
  for (const { ranges, outputs } of [...base, ...step]) {
    const output = at(outputs, index);
    const range = output.kind === "column" ? ranges.find(({ alias }) => alias === output.alias) : undefined;
    if (output.kind !== "column" || !range?.relation.table || range.on) return undefined;
    if (!sources.some(([relation, place]) => relation === range.relation && place === output.index))
      sources.push([range.relation, output.index]);
  }
  const filters = demands.map((demand) => onColumns(demand, column));
  // A magic set holds no null, so the filter must reject one.
  const rejectsNull = ({ self, where }: Demand): boolean =>
    !columnOf(self, index).type.nullable ||
    where.some(
      (one) =>
        one.kind === "operation" &&
        isStrict(one.operator) &&
        one.operands.some((operand) => isColumn(operand, self.alias, index)),
    );
  if (!filters.every((one) => one.ranges.length === 0 && rejectsNull(one))) return undefined;
  const arms = sources.map(([relation, place]) => {
    const range = rangeOver(relation);
    const value = columnOf(range, place);
    const row: Scalar[] = [];
    row[index] = value;
    return {
      ranges: [range],
      where: [...meetsAny(filters.map((one) => [one, row])), ...present(value)],
      outputs: [value],
    };
  });
  return { columns: [index], arms, selectivity: Math.min(...filters.map((one) => estimates.through(one, column))) };
}

/** Some columns of a relation, typed as not null. */
export function nonNullColumns(relation: Relation, columns: readonly number[]): Column[] {
  return columns.map((index) => {
    const { label, type } = at(relation.columns, index);
    return { label, type: withNullability(type, false) };
  });
}
