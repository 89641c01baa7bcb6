// σ(R) with R = B ∪ step(R) becomes σ(R) with R = σ(B) ∪ step(R), where σ is the readers' filters and joins.
// Side condition: they look only at columns that every step carries unchanged, so a row passes exactly if the base
// rows that it was derived from do. The readers keep their conditions, and each row keeps its multiplicity.
// An engine may test them on rows that the base excludes, so neither they nor the base's values in them can fail.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Recursion, Relation, Select } from "../../../normalize/ir.js";
import { columnOf, rangeOver, test } from "../../../normalize/scalars.js";
import { canFailAmong, columnsMentioned } from "../../analysis/conditions.js";
import { demandFor, meetsAny, onColumns, type Demand } from "../../analysis/demand.js";
import { carriedColumns, rowAlong, type ColumnLineage } from "../../analysis/lineage.js";
import { nonNullColumns, seedsOf } from "../../analysis/seeds.js";
import { selectivity, type Estimates } from "../../analysis/selectivity.js";
import { restricted, unionView } from "../../edits/selects.js";
import { labelsOf } from "../../rewrite.js";
import type { Selected } from "./selected.js";

// Engines test a row against each alternative in turn.
const mostAlternatives = 32;

/** The carried columns that can be tested beside the conditions of each base arm. */
function testableColumns(recursion: Recursion, relation: Relation): Map<number, ColumnLineage> {
  const isTestable = ({ columns }: ColumnLineage): boolean =>
    recursion.equations.every((equation) => {
      const index = known(columns.get(equation.relation));
      return !equation.base.some((arm) => canFailAmong(arm, at(arm.outputs, index)));
    });
  return new Map([...carriedColumns(recursion, relation)].filter(([, lineage]) => isTestable(lineage)));
}

export function selectOnCarried(
  recursion: Recursion,
  all: readonly Demand[],
  estimates: Estimates,
): Selected | undefined {
  const read = new Set(all.map(({ self }) => self.relation));
  const carried = new Map([...read].map((relation) => [relation, testableColumns(recursion, relation)]));
  const lineagesOf = ({ self }: Demand): ReadonlyMap<number, ColumnLineage> => known(carried.get(self.relation));
  const demands = all.map((demand) => onColumns(demand, new Set(lineagesOf(demand).keys())));
  if (demands.some(({ where }) => where.length === 0)) return undefined;

  const first = at(demands, 0);
  const columns = new Set(lineagesOf(first).keys());
  const joins = demands.some(({ ranges }) => ranges.length > 0);
  // A join with a table that the recursion itself reads, perhaps to look up a name, keeps nearly every row.
  const narrows = (demand: Demand): boolean =>
    demand.ranges.length === 0 || estimates.through(demand, new Set(lineagesOf(demand).keys())) > selectivity.none;
  if (!demands.every(narrows)) return undefined;

  const many = demands.length > mostAlternatives;
  const seeds = (joins || many) && read.size === 1 ? seedsOf(demands, columns, estimates) : undefined;
  if (many && seeds?.selectivity !== selectivity.constant) return undefined;
  const wanted: Relation = {
    name: `${first.self.relation.name}_wanted`,
    columns: nonNullColumns(first.self.relation, seeds?.columns ?? []),
  };

  // A join lets the engine start from the reader's side. It must not repeat the rows of a bag.
  function restrict(arm: Select, relation: Relation, isSet: boolean): Select {
    const row = rowAlong(lineagesOf(first), relation, arm);
    if (seeds && isSet && demands.length === 1) {
      const { ranges, where } = demandFor(first, row);
      return restricted(arm, where, ranges);
    }
    if (seeds && (seeds.selectivity === selectivity.constant || estimates.startsEverywhere)) {
      const range = rangeOver(wanted, "wanted");
      return restricted(
        arm,
        seeds.columns.map((index, place) => test("equal", known(row[index]), columnOf(range, place))),
        [range],
      );
    }
    return restricted(arm, meetsAny(demands.map((demand) => [demand, rowAlong(lineagesOf(demand), relation, arm)])));
  }

  const equations = recursion.equations.map((equation) => ({
    ...equation,
    base: equation.base.map((arm) => restrict(arm, equation.relation, equation.category === "set")),
  }));
  return {
    definitions: [...(seeds ? [unionView(wanted, seeds.arms, true)] : []), { ...recursion, equations }],
    detail: `moves the condition on ${labelsOf(first.self.relation, columnsMentioned(first.where, first.self.alias))} into the base`,
  };
}
