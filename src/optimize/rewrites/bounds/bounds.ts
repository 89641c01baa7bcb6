// σ[depth <= 4](R) with R = B ∪ step(R) becomes σ[depth <= 4](R) with R = σ[depth <= 4](B ∪ step(R)), so that the
// recursion ends where the bound is passed.
// Side condition: no step moves the column back towards the bound, so a row beyond it leads only to rows beyond it.
// Overflow is an error, so a sum never wraps around. Where the proof rests on the sign of a table's column or of a
// param, or on its having no null, the SQL checks that and lets every row through if it is wrong.
import { at, known } from "../../../diagnostics/unreachable.js";
import { operators } from "../../../language/operators.js";
import { boolType, intType, withNullability } from "../../../language/types.js";
import type { Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { anyOf, columnOf, conjuncts, literal, operation, scan, test } from "../../../normalize/scalars.js";
import { mapSubqueries, relationsOf, replace, rowSubstitution, withFreshAliases } from "../../../normalize/walk.js";
import { canFailPerRow, columnsMentioned, isOperation, withoutRepeats } from "../../analysis/conditions.js";
import { meetsAny, readersOf, weakened, type Demand } from "../../analysis/demand.js";
import {
  carriedColumns,
  computedColumns,
  isCounter,
  lengtheningColumn,
  movingColumn,
  rowAlong,
  type ColumnLineage,
} from "../../analysis/lineage.js";
import { truthTrendOf, type Subject } from "../../analysis/monotone.js";
import { alwaysHas, type RuntimeCheck, type RuntimeChecks } from "../../analysis/signs.js";
import { usesIn, type Uses } from "../../analysis/uses.js";
import { rewriteRecursions } from "../../edits/program.js";
import { restricted } from "../../edits/selects.js";
import { labelsOf, type Rewrite } from "../../rewrite.js";
import { withListExtremes } from "./list-extremes.js";
import { checkWriter, type CheckWriter } from "./runtime-checks.js";

/** The part of a demand that, if a row meets it, is met by all the rows that this one was derived from. */
interface Bound {
  readonly demand: Demand;
  readonly lineages: ReadonlyMap<number, ColumnLineage>;
  /** The columns of `lineages` that a step changes. */
  readonly moving: ReadonlySet<number>;
  readonly checks: RuntimeChecks;
  /** For each comparison on a computed column that is no bound, the condition that it fails. */
  readonly obstacles: readonly string[];
}

/** The way in which a column must move for a condition, once it has failed, to go on failing. */
type Movement = "rising" | "falling" | "lengthening";

function movementAgainst(condition: Scalar, column: Scalar, hasSign: Subject["hasSign"]): Movement | undefined {
  const trend = truthTrendOf(condition, { scalar: column, hasSign });
  if (trend) return trend > 0 ? "falling" : "rising";
  const length = operation("length", [column], withNullability(intType, column.type.nullable));
  return truthTrendOf(condition, { scalar: length, hasSign }) === -1 ? "lengthening" : undefined;
}

function boundIn(uses: Uses, recursion: Recursion, demand: Demand, writer: CheckWriter): Bound {
  const { self } = demand;
  const carried = carriedColumns(recursion, self.relation);
  const lineages = new Map(carried);
  const checks: RuntimeCheck[] = [];
  const computed = computedColumns(recursion, self.relation);
  const obstacles: string[] = [];

  function refuse(condition: Scalar, changing: readonly number[], reason: (labels: string) => string): undefined {
    const compares = condition.kind === "operation" && operators[condition.operator].movement.kind === "comparison";
    if (compares && changing.some((index) => computed.has(index)))
      obstacles.push(reason(labelsOf(self.relation, changing)));
    return undefined;
  }

  /** Proves a sign for the rows of each of these relations, whose columns stand for the reader's along the lineages. */
  function signsIn(relations: readonly Relation[], along: ReadonlyMap<number, ColumnLineage>): Subject["hasSign"] {
    return (scalar, sign) =>
      relations.every((relation) => {
        const rows = scan(relation);
        const place = { ...rows, ranges: [self, ...rows.ranges, ...demand.ranges] };
        return alwaysHas(
          uses,
          replace(scalar, rowSubstitution(self.alias, rowAlong(along, relation, rows))),
          place,
          sign,
        );
      });
  }

  /**
   * A lineage for each changing column, which shows that a row failing the condition leads only to rows that fail it.
   */
  function lineagesFor(condition: Scalar, changing: readonly number[]): Map<number, ColumnLineage> | undefined {
    const movementsBy = (hasSign: Subject["hasSign"]): (Movement | undefined)[] =>
      changing.map((index) => movementAgainst(condition, columnOf(self, index), hasSign));
    const movements = movementsBy(signsIn([self.relation], new Map()));
    const found = new Map<number, ColumnLineage>();
    for (const [place, index] of changing.entries()) {
      const movement = movements[place];
      const lineage =
        movement === "lengthening"
          ? lengtheningColumn(recursion, self.relation, index)
          : movement && movingColumn(uses, recursion, self.relation, index, movement === "rising" ? 1 : -1);
      if (!lineage) return undefined;
      found.set(index, lineage);
    }
    // The bound is tested on the rows of every relation, so the signs that its proof needs must hold in all of them.
    const everywhere = movementsBy(signsIn(relationsOf(recursion), found));
    return everywhere.every((movement, place) => movement === movements[place]) ? found : undefined;
  }

  /** Whether a column is nullable in another relation only if it is in the reader's, whose types the condition has. */
  function keepsType([index, { columns }]: [number, ColumnLineage]): boolean {
    const isNullable = (relation: Relation, column: number): boolean => at(relation.columns, column).type.nullable;
    return isNullable(self.relation, index) || ![...columns].some((one) => isNullable(...one));
  }

  /** A condition that follows from this one and is a bound, or mentions only carried columns. */
  function weaken(condition: Scalar): Scalar | undefined {
    const mentioned = columnsMentioned([condition], self.alias);
    const changing = [...mentioned].filter((index) => !carried.has(index));
    if (changing.length === 0) return canFailPerRow(condition) ? undefined : condition;
    if (condition.kind === "operation" && ["and", "or", "equal"].includes(condition.operator)) {
      const { operands } = condition;
      const halves = isOperation(condition, "equal")
        ? [test("lessOrEqual", ...operands), test("greaterOrEqual", ...operands)]
        : operands;
      const kept = halves.flatMap((half) => weaken(half) ?? []);
      if (isOperation(condition, "or")) {
        if (kept.length === halves.length) return anyOf(kept);
        if (kept.length > 0 && changing.some((index) => computed.has(index)))
          obstacles.unshift("one side of an `||` is no bound");
        return undefined;
      }
      return kept.length > 0 ? test("and", ...kept) : undefined;
    }
    const found = lineagesFor(condition, changing);
    if (!found)
      return refuse(
        condition,
        changing,
        (labels) => `a step may move ${labels} from a row that fails the condition to one that passes`,
      );
    // One column keeps one lineage, so a second bound on it must run along the same columns.
    const fits = ([index, { columns }]: [number, ColumnLineage]): boolean =>
      [...(lineages.get(index)?.columns ?? [])].every(([relation, column]) => columns.get(relation) === column);
    if (![...found].every(fits))
      return refuse(condition, changing, (labels) => `two bounds follow ${labels} through different columns`);
    // On SQLite, a null in a Float that is typed as not null is reported as an overflow.
    const read = [...carried, ...found].filter(([index]) => mentioned.has(index));
    if (canFailPerRow(condition) && !read.every(keepsType))
      return refuse(
        condition,
        changing,
        (labels) => `the bound has arithmetic, and ${labels} may be null in another relation`,
      );
    for (const [index, lineage] of found) lineages.set(index, lineage);
    const needed = [...found.values()].flatMap((lineage) => lineage.checks);
    checks.push(...needed);
    return anyOf([condition, ...withoutRepeats(needed.map(writer.failure))]);
  }

  const where = demand.where.flatMap((condition) => weaken(condition) ?? []).flatMap(conjuncts);
  const moving = new Set([...columnsMentioned(where, self.alias)].filter((index) => !carried.has(index)));
  // Selection puts the conditions on carried columns into the base.
  const isSelection = (one: Scalar): boolean => {
    const columns = [...columnsMentioned([one], self.alias)];
    return (
      moving.size > 0 && columns.length > 0 && !columns.some((index) => moving.has(index)) && demand.ranges.length === 0
    );
  };
  return {
    demand: weakened(
      demand,
      where.filter((one) => !isSelection(one)),
    ),
    lineages,
    moving,
    checks,
    obstacles,
  };
}

/** Whether the bound's only arithmetic is that of counters, which cannot overflow. */
function onlyCounts(recursion: Recursion, { demand, lineages }: Bound, row: readonly (Scalar | undefined)[]): boolean {
  const isSafe = (index: number): boolean =>
    !canFailPerRow(known(row[index])) || isCounter(recursion, known(lineages.get(index)));
  return !demand.where.some(canFailPerRow) && [...columnsMentioned(demand.where, demand.self.alias)].every(isSafe);
}

function bounded(recursion: Recursion, relation: Relation, arm: Select, bounds: readonly Bound[]): Select {
  const rowOf = ({ lineages }: Bound): (Scalar | undefined)[] => rowAlong(lineages, relation, arm);
  const conditions = meetsAny(bounds.map((bound) => [bound.demand, rowOf(bound)])).map(withListExtremes);
  if (arm.where.length === 0 || bounds.every((bound) => onlyCounts(recursion, bound, rowOf(bound))))
    return restricted(arm, conditions);
  // An engine tests conditions in any order. The `if` keeps the arithmetic from rows that the arm rejects.
  const [joins, passes] = [mapSubqueries(test("and", ...arm.where), withFreshAliases), test("and", ...conditions)];
  return restricted(arm, [operation("if", [joins, passes, literal(false, boolType)], passes.type)]);
}

export const bounds: Rewrite = {
  name: "bounds",
  apply: (original, { target, note, decline }) =>
    rewriteRecursions(original, (recursion, program) => {
      const demands = readersOf(program, recursion, target.elementTypes).flatMap((reader) => reader.demands);
      const writer = checkWriter(program, recursion, target);
      const found = demands.map((demand) => boundIn(usesIn(program), recursion, demand, writer));
      const first = found.find(({ moving }) => moving.size > 0);
      if (!first || found.some(({ demand }) => demand.where.length === 0)) {
        const reason = first
          ? `another reader has no bound on ${labelsOf(first.demand.self.relation, first.moving)}`
          : found.flatMap(({ obstacles }) => obstacles)[0];
        if (reason) decline(recursion.origin, reason);
        return undefined;
      }

      note(recursion.origin, `stops at the bound on ${labelsOf(first.demand.self.relation, first.moving)}`);
      // A base row far beyond the bound could overflow in the step. A literal one is not worth a condition.
      const startsAtLiteral = (arm: Select, relation: Relation): boolean =>
        found.every(({ lineages, moving }) =>
          [...moving].every((index) => rowAlong(lineages, relation, arm)[index]?.kind === "literal"),
        );
      const equations = recursion.equations.map(({ relation, base, step, ...rest }) => ({
        ...rest,
        relation,
        base: base.map((arm) => (startsAtLiteral(arm, relation) ? arm : bounded(recursion, relation, arm, found))),
        step: step.map((arm) => bounded(recursion, relation, arm, found)),
      }));
      return [...writer.definitions(found.flatMap(({ checks }) => checks)), { ...recursion, equations }];
    }),
};
