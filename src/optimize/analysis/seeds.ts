// The values that readers ask a recursion for, and how few they are likely to be. Only speed rests on these guesses.
import { at } from "../../diagnostics/unreachable.js";
import type { Range, Recursion, Relation, Scalar, Select } from "../../normalize/ir.js";
import { equalitySides, present } from "../../normalize/scalars.js";
import { freeAliases, relationsRead, selectsOf, withFreshAliases } from "../../normalize/walk.js";
import { withNullability, type Column } from "../../language/types.js";
import { canFail, columnsMentioned, componentsOf, isConstant, isOperation } from "./conditions.js";
import type { Component } from "./conditions.js";
import { weakened, type Demand } from "./demand.js";
import type { Uses } from "./uses.js";

/** How much a demand narrows a relation. */
export const narrowing = { none: 0, joined: 1, filtered: 2, pinned: 3 } as const;

/** The columns that a condition ties to one constant or to a few. */
function pinnedBy(condition: Scalar): Extract<Scalar, { kind: "column" }>[] {
  if (isOperation(condition, "or") || isOperation(condition, "and")) {
    const parts = condition.operands.map(pinnedBy);
    return condition.operator === "or" && parts.some((part) => part.length === 0) ? [] : parts.flat();
  }
  return equalitySides(condition).flatMap(([a, b]) =>
    a.kind === "column" && a.type.base !== "Bool" && isConstant(b) ? [a] : [],
  );
}

export interface Estimates {
  /** How much a demand narrows the relation through these columns. */
  readonly through: (demand: Demand, columns: ReadonlySet<number>) => number;
  /** Whether the recursion already starts from a few rows. */
  readonly anchored: boolean;
  /** Whether it starts from all over a relation that its step walks. */
  readonly startsEverywhere: boolean;
}

export function estimatesFor(uses: Uses, recursion: Recursion): Estimates {
  const small = new Map<Relation, boolean>();
  const walked = new Set(relationsRead(recursion));
  for (const relation of walked) {
    const definition = uses.definition(relation);
    if (definition?.kind === "view") for (const read of relationsRead(definition)) walked.add(read);
  }

  function isSmall({ relation }: Range): boolean {
    const definition = uses.definition(relation);
    if (!definition) return false;
    if (!small.has(relation)) {
      small.set(relation, false);
      const body = definition.kind === "view" ? definition.body : undefined;
      const few = (body?.kind === "slice" && body.limit !== null) || (body?.kind === "group" && body.keys === 0);
      const starts =
        definition.kind === "view" ? selectsOf(definition) : definition.equations.flatMap(({ base }) => base);
      small.set(relation, few || starts.every(isPinned));
    }
    return small.get(relation) === true;
  }

  function isPinned({ ranges, where }: Component): boolean {
    if (ranges.length === 0 || where.some((one) => pinnedBy(one).length > 0) || ranges.some(isSmall)) return true;
    return where.some((one) => one.kind === "exists" && isPinned(one.select));
  }

  function through(demand: Demand, columns: ReadonlySet<number>): number {
    const { ranges, where } = onColumns(demand, columns);
    if (where.length === 0) return narrowing.none;
    if (where.some((one) => pinnedBy(one).length > 0) || ranges.some(isSmall)) return narrowing.pinned;
    const isFilter = (one: Scalar): boolean =>
      freeAliases([one]).size === 1 && !isOperation(one, "not") && !isOperation(one, "notEqual");
    const strangers = ranges.filter(({ relation }) => !walked.has(relation));
    if (where.some(isFilter) || strangers.some(({ relation }) => relation.columns.length === 1))
      return narrowing.filtered;
    return strangers.length > 0 ? narrowing.joined : narrowing.none;
  }

  // A pin that the step repeats, as in `kind == "road"`, picks the graph and not the start.
  const pins = ({ ranges, where }: Select): string[] =>
    where
      .flatMap(pinnedBy)
      .map(({ alias, index }) => `${ranges.find((one) => one.alias === alias)?.relation.name} ${index}`);
  const steps = recursion.equations.flatMap(({ step }) => step);
  const [repeated, stepped] = [
    new Set(steps.flatMap(pins)),
    new Set(steps.flatMap(({ ranges }) => ranges.map((one) => one.relation))),
  ];
  const anchors = (arm: Select): boolean =>
    pins(arm).some((pin) => !repeated.has(pin)) ||
    arm.ranges.length === 0 ||
    arm.ranges.some((range) => !stepped.has(range.relation) && isSmall(range)) ||
    arm.where.some((one) => one.kind === "exists" && isPinned(one.select));
  const bases = recursion.equations.flatMap(({ base }) => base);
  const isWide = (arm: Select): boolean => !anchors(arm) && arm.ranges.some(({ relation }) => stepped.has(relation));
  return { through, anchored: bases.every(anchors), startsEverywhere: bases.some(isWide) };
}

/** What a demand says about these columns alone, by conditions that cannot fail. */
export function onColumns(demand: Demand, columns: ReadonlySet<number>): Demand {
  const fits = (one: Scalar): boolean =>
    [...columnsMentioned([one], demand.self.alias)].every((index) => columns.has(index));
  return weakened(
    demand,
    demand.where.filter((one) => fits(one) && !canFail(one)),
  );
}

/** A join that gives values for some columns. */
interface Source extends Component {
  readonly values: ReadonlyMap<number, Scalar>;
}

/** Splits `x == 1 || x == 2` into a demand for each. */
function alternatives(demand: Demand): Demand[] {
  const choice = demand.where.find(
    (one) => isOperation(one, "or") && pinnedBy(one).some(({ alias }) => alias === demand.self.alias),
  );
  if (choice?.kind !== "operation") return [demand];
  const rest = demand.where.filter((one) => one !== choice);
  const cases = (one: Scalar): Scalar[] => (isOperation(one, "or") ? one.operands.flatMap(cases) : [one]);
  return cases(choice).map((one) => ({
    ...demand,
    where: [...(isOperation(one, "and") ? one.operands : [one]), ...rest],
  }));
}

/** The constants of a demand if it has any, and otherwise its narrowest join. Two joins would make a product. */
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
  const joins = componentsOf(
    ranges,
    where.filter((one) => !isOwn(one)),
  ).map((join) => ({ ...join, values: valuesFrom(join.ranges) }));
  const rank = ({ values }: Source): number => estimates.through(demand, new Set(values.keys()));
  return joins.sort((a, b) => rank(b) - rank(a))[0] ?? { ranges: [], where: [], values: constants };
}

export interface Seeds {
  /** Columns of the demanded relation, in order. */
  readonly columns: readonly number[];
  /** Between them they give, perhaps more than once, each value in those columns that a reader asks for. None is null. */
  readonly arms: readonly Select[];
  readonly narrowing: number;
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
  return { columns, arms, narrowing: Math.min(...cases.map((demand) => estimates.through(demand, new Set(columns)))) };
}

/** Some columns of a relation, without their nulls. */
export function keyColumns(relation: Relation, columns: readonly number[]): Column[] {
  return columns.map((index) => {
    const { label, type } = at(relation.columns, index);
    return { label, type: withNullability(type, false) };
  });
}
