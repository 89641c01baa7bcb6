// The seeds of a search: the values that the readers of a recursion ask for in some of its columns.
import { at } from "../../diagnostics/unreachable.js";
import { withNullability, type Column } from "../../language/types.js";
import { componentsOf, type Join } from "../../normalize/components.js";
import type { Range, Relation, Scalar, Select } from "../../normalize/ir.js";
import { equalitySides, present } from "../../normalize/scalars.js";
import { freeAliases, withFreshAliases } from "../../normalize/walk.js";
import { isOperation } from "./conditions.js";
import { onColumns, type Demand } from "./demand.js";
import { columnsTiedToConstants, type Estimates } from "./selectivity.js";

/** A join that gives values for some columns. */
interface Source extends Join {
  readonly values: ReadonlyMap<number, Scalar>;
}

/** Splits `x == 1 || x == 2` into a demand for each. */
function alternatives(demand: Demand): Demand[] {
  const choice = demand.where.find(
    (one) => isOperation(one, "or") && columnsTiedToConstants(one).some(({ alias }) => alias === demand.self.alias),
  );
  if (choice?.kind !== "operation") return [demand];
  const rest = demand.where.filter((one) => one !== choice);
  const cases = (one: Scalar): Scalar[] => (isOperation(one, "or") ? one.operands.flatMap(cases) : [one]);
  return cases(choice).map((one) => ({
    ...demand,
    where: [...(isOperation(one, "and") ? one.operands : [one]), ...rest],
  }));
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
  return joins.sort((a, b) => rank(b) - rank(a))[0] ?? { ranges: [], where: [], values: constants };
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
  const cases = demands.flatMap(alternatives);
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

/** Some columns of a relation, typed as not null. */
export function nonNullColumns(relation: Relation, columns: readonly number[]): Column[] {
  return columns.map((index) => {
    const { label, type } = at(relation.columns, index);
    return { label, type: withNullability(type, false) };
  });
}
