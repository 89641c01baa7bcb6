// Guesses, from the program alone, how few rows a demand leaves. A wrong guess costs speed, never correctness.
import { at } from "../../diagnostics/unreachable.js";
import type { Join } from "../../normalize/components.js";
import type { Range, Recursion, Relation, Scalar, Select } from "../../normalize/ir.js";
import { equalitySides } from "../../normalize/scalars.js";
import { rangesOver } from "../../normalize/shape.js";
import { freeAliases, relationsOf, relationsRead, selectsOf } from "../../normalize/walk.js";
import { isConstant, isOperation } from "./conditions.js";
import { onColumns, type Demand } from "./demand.js";
import { carriedColumns } from "./lineage.js";
import type { Uses } from "./uses.js";

/** How few rows a demand leaves, from all to fewest: by a join, by a filter, or by equality with a few constants. */
export const selectivity = { none: 0, joined: 1, filtered: 2, constant: 3 } as const;

/** The columns that a condition ties to one constant or to a few. */
export function columnsTiedToConstants(condition: Scalar): Extract<Scalar, { kind: "column" }>[] {
  if (condition.kind === "operation" && (condition.operator === "or" || condition.operator === "and")) {
    const parts = condition.operands.map(columnsTiedToConstants);
    return condition.operator === "or" && parts.some((part) => part.length === 0) ? [] : parts.flat();
  }
  if (condition.kind === "exists" && condition.select.ranges.length === 0)
    return condition.select.where.flatMap(columnsTiedToConstants);
  const sides = isOperation(condition, "contains")
    ? [[at(condition.operands, 1), at(condition.operands, 0)] as const]
    : equalitySides(condition);
  return sides.flatMap(([a, b]) => (a.kind === "column" && a.type.base !== "Bool" && isConstant(b) ? [a] : []));
}

/** Whether a condition ties a column to constants by `in`. */
function hasList(condition: Scalar): boolean {
  if (condition.kind === "exists")
    return condition.select.ranges.length === 0
      ? columnsTiedToConstants(condition).length > 0
      : condition.select.where.some(hasList);
  if (condition.kind !== "operation") return false;
  return condition.operator === "contains"
    ? columnsTiedToConstants(condition).length > 0
    : condition.operands.some(hasList);
}

export interface Estimates {
  /** The selectivity of a demand's conditions on these columns. */
  readonly through: (demand: Demand, columns: ReadonlySet<number>) => number;
  /** Whether the recursion already starts from a few rows. */
  readonly startsFromFew: boolean;
  /** Whether an `in` names some of those rows. */
  readonly startsFromList: boolean;
  /** Whether its base reads all of a relation that its step joins too, as the base of a transitive closure does. */
  readonly startsEverywhere: boolean;
  /** Whether its base is an unfiltered scan of such a relation, as that of a closure without its first column is. */
  readonly startsAtEveryLink: boolean;
  /** Whether its steps go from a row's nullable parent to the row, so that the way back is one short chain. */
  readonly descendsTree: boolean;
}

/** Whether a step is like `for p in r, n in nodes where n.parent == p.id yield (id = n.id)`, with a nullable `parent`. */
function goesToChild(arm: Select, own: ReadonlySet<Relation>): boolean {
  const [atom, ...more] = rangesOver(arm, own);
  if (!atom || more.length > 0) return false;
  return arm.where.flatMap(equalitySides).some(([key, parent]) => {
    if (key.kind !== "column" || key.alias !== atom.alias || parent.kind !== "column") return false;
    const child = arm.outputs[key.index];
    const columns = arm.ranges.find(({ alias }) => alias === parent.alias)?.relation.columns;
    if (!columns || child?.kind !== "column" || child.alias !== parent.alias) return false;
    return at(columns, parent.index).type.nullable && !at(columns, child.index).type.nullable;
  });
}

export function estimatesFor(uses: Uses, recursion: Recursion): Estimates {
  const small = new Map<Relation, boolean>();
  const walked = new Set(relationsRead(recursion));
  for (const relation of walked) {
    const definition = uses.definition(relation);
    if (definition?.kind === "view") for (const read of relationsRead(definition)) walked.add(read);
  }

  function isSmall({ relation, source }: Range): boolean {
    if (source?.kind === "elements") return isConstant(source.list);
    const definition = uses.definition(relation);
    if (!definition) return false;
    if (!small.has(relation)) {
      small.set(relation, false);
      const body = definition.kind === "view" ? definition.body : undefined;
      const few = (body?.kind === "slice" && body.limit !== null) || (body?.kind === "group" && body.keys === 0);
      const starts =
        definition.kind === "view" ? selectsOf(definition) : definition.equations.flatMap(({ base }) => base);
      small.set(relation, few || starts.every(isTiedToConstants));
    }
    return small.get(relation) === true;
  }

  /** Whether a join is tied to a few constants, directly or through a small relation. */
  function isTiedToConstants({ ranges, where }: Join): boolean {
    if (ranges.length === 0 || where.some((one) => columnsTiedToConstants(one).length > 0) || ranges.some(isSmall))
      return true;
    return where.some((one) => one.kind === "exists" && isTiedToConstants(one.select));
  }

  function through(demand: Demand, columns: ReadonlySet<number>): number {
    const { ranges, where } = onColumns(demand, columns);
    if (where.length === 0) return selectivity.none;
    if (where.some((one) => columnsTiedToConstants(one).length > 0) || ranges.some(isSmall))
      return selectivity.constant;
    const isFilter = (one: Scalar): boolean =>
      freeAliases([one]).size === 1 && !isOperation(one, "not") && !isOperation(one, "notEqual");
    const unrelated = ranges.filter(({ relation }) => !walked.has(relation));
    if (where.some(isFilter) || unrelated.some(({ relation }) => relation.columns.length === 1))
      return selectivity.filtered;
    return unrelated.length > 0 ? selectivity.joined : selectivity.none;
  }

  // An equality that the step has too, such as `kind == "road"`, picks the edges and not the start.
  const tiedColumns = ({ ranges, where }: Select): string[] =>
    where
      .flatMap(columnsTiedToConstants)
      .map(({ alias, index }) => `${ranges.find((one) => one.alias === alias)?.relation.name} ${index}`);
  const steps = recursion.equations.flatMap(({ step }) => step);
  const [repeated, stepped] = [
    new Set(steps.flatMap(tiedColumns)),
    new Set(steps.flatMap(({ ranges }) => ranges.map((one) => one.relation))),
  ];
  const hasFewRows = (arm: Select): boolean =>
    tiedColumns(arm).some((column) => !repeated.has(column)) ||
    arm.ranges.length === 0 ||
    arm.ranges.some((range) => !stepped.has(range.relation) && isSmall(range)) ||
    arm.where.some((one) => one.kind === "exists" && isTiedToConstants(one.select));
  const bases = recursion.equations.flatMap(({ base }) => base);
  const isWide = (arm: Select): boolean => !hasFewRows(arm) && arm.ranges.some(({ relation }) => stepped.has(relation));
  const own = new Set(relationsOf(recursion));
  return {
    through,
    startsFromFew: bases.every(hasFewRows),
    startsFromList: bases.some(({ where }) => where.some(hasList)),
    startsEverywhere: bases.some(isWide),
    startsAtEveryLink: bases.some((arm) => isWide(arm) && arm.where.length === 0),
    descendsTree: steps.every((arm) => goesToChild(arm, own)),
  };
}

/** The selectivity of the weakest demand: on the carried columns (the near end), and on the others (the far end). */
export function selectivityAtEnds(
  recursion: Recursion,
  demands: readonly Demand[],
  { through }: Estimates,
): [number, number] {
  const read = new Set(demands.map(({ self }) => self.relation));
  const carried = new Map([...read].map((relation) => [relation, carriedColumns(recursion, relation)]));
  const atEnd = (near: boolean): number =>
    Math.min(
      ...demands.map((demand) => {
        const { relation } = demand.self;
        return through(
          demand,
          new Set([...relation.columns.keys()].filter((index) => carried.get(relation)?.has(index) === near)),
        );
      }),
    );
  return [atEnd(true), atEnd(false)];
}
