// σ[contains(path, v)](R) with R = B ∪ step(R) becomes σ[contains(path, v)](R′) with R′ = σ(B) ∪ enter(R) ∪ step(R′),
// where `enter` is the step on just the rows at which it adds v to the path. Selection then narrows R to the ways to v.
// Side condition: R is linear, every reader asks for an element of one list, each step only appends or prepends to that
// list, and no element can fail. In a bag, `enter` takes only the paths without v, so each derivation counts once.
import { at } from "../../../diagnostics/unreachable.js";
import type { Equation, Program, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { allOf, anyOf, columnOf, conjuncts, operation } from "../../../normalize/scalars.js";
import { isLinear } from "../../../normalize/shape.js";
import { freeAliases, mapRanges, withFreshAliases } from "../../../normalize/walk.js";
import { disjuncts, isNotTrue, withEqualities } from "../../analysis/choices.js";
import { canFailPerRow, isColumn, isOperation } from "../../analysis/conditions.js";
import { meetsAny, readersOf, splitAt, weakened, type Demand } from "../../analysis/demand.js";
import { endlessBeside } from "../../analysis/endless.js";
import { computedColumns } from "../../analysis/lineage.js";
import { estimatesFor, selectivity } from "../../analysis/selectivity.js";
import { soleEquation, usesIn } from "../../analysis/uses.js";
import { replaceDefinition } from "../../edits/program.js";
import { restricted } from "../../edits/selects.js";
import { labelsOf, type RewriteTarget } from "../../rewrite.js";
import { selectFor } from "./method.js";
import type { Selected } from "./selected.js";

/** What a demand asks of the list in this column: demands of one `contains` each, of which its rows meet one. */
function waypointsOf(demand: Demand, index: number): Demand[] | undefined {
  const { alias } = demand.self;
  const isOthers = (one: Scalar): boolean => !freeAliases([one]).has(alias) && !canFailPerRow(one);
  const asks = (one: Scalar): boolean =>
    isOperation(one, "contains") && isColumn(at(one.operands, 0), alias, index) && isOthers(at(one.operands, 1));
  const choice = demand.where.find((one) => disjuncts(one).every((part) => conjuncts(part).some(asks)));
  if (!choice) return undefined;
  return splitAt(demand, choice).map((one) =>
    weakened(one, [...one.where.filter(asks).slice(0, 1), ...one.where.filter(isOthers)]),
  );
}

/** The elements that an output adds to the list `source`, if that is all that it does. */
function addedTo(output: Scalar, isSource: (one: Scalar) => boolean): Scalar[] | undefined {
  if (isSource(output)) return [];
  if (!isOperation(output, "append") && !isOperation(output, "prepend")) return undefined;
  const earlier = addedTo(at(output.operands, 0), isSource);
  return earlier && [...earlier, at(output.operands, 1)];
}

/** The equation for the rows that have passed a waypoint. Its base reads all the rows from `before`. */
function pastWaypoints(
  equation: Equation,
  index: number,
  waypoints: readonly Demand[],
  before: Relation,
): Equation | string {
  const { relation, category } = equation;
  const label = labelsOf(relation, [index]);
  const holds = (list: Scalar): Scalar[] => {
    const row: Scalar[] = [];
    row[index] = list;
    return meetsAny(waypoints.map((demand) => [demand, row])).map((one) => withEqualities(one));
  };
  if ([...equation.base, ...equation.step].some(({ outputs }) => canFailPerRow(at(outputs, index))))
    return `an element of ${label} could overflow on a row that the program excludes`;
  const base = equation.base.map((arm) => restricted(arm, holds(at(arm.outputs, index))));
  for (const arm of equation.step.map(withFreshAliases)) {
    const atom = at(
      arm.ranges.filter((range) => range.relation === relation),
      0,
    );
    const output = at(arm.outputs, index);
    const added = addedTo(output, (one) => isColumn(one, atom.alias, index));
    if (!added) return `a step does more to ${label} than \`append\` or \`prepend\``;
    if (added.length === 0) continue;
    const arrives = anyOf(added.map((element) => allOf(holds(operation("list", [element], output.type)))));
    const isFirst = category === "bag" ? [isNotTrue(allOf(holds(columnOf(atom, index))))] : [];
    base.push(reading(restricted(arm, [...conjuncts(arrives), ...isFirst]), relation, before));
  }
  return { ...equation, base };
}

function reading(arm: Select, old: Relation, relation: Relation): Select {
  return mapRanges(arm, (range) => (range.relation === old ? { ...range, relation } : range));
}

/** Gives the condition that fails, where a reader asks for an element of a list that the steps build. */
export function selectThroughWaypoint(
  program: Program,
  recursion: Recursion,
  target: RewriteTarget,
): Selected | string | undefined {
  const demands = readersOf(program, recursion, target.elementTypes).flatMap((reader) => reader.demands);
  const [index] = demands.flatMap((demand) =>
    [...computedColumns(recursion, demand.self.relation)].filter((column) => waypointsOf(demand, column)),
  );
  if (index === undefined) return undefined;
  const equation = soleEquation(recursion);
  if (!equation || !isLinear(recursion)) return "`contains` asks about a recursion that is mutual or not linear";
  const { relation } = equation;
  const label = labelsOf(relation, [index]);
  if (!demands.every((demand) => waypointsOf(demand, index))) return `another reader needs every ${label}`;

  const before: Relation = { ...relation, name: `${relation.name}_before` };
  const waypoints = demands.flatMap((demand) => waypointsOf(demand, index) ?? []);
  const past = pastWaypoints(equation, index, waypoints, before);
  if (typeof past === "string") return past;
  const step = equation.step.map((arm) => reading(arm, relation, before));
  const approach: Recursion = { ...recursion, equations: [{ ...equation, relation: before, step }] };
  const onward: Recursion = { ...recursion, equations: [past] };

  const split = replaceDefinition(program, recursion, [approach, onward]);
  const entries = readersOf(split, approach).flatMap((reader) => reader.demands);
  const estimates = estimatesFor(usesIn(split), approach);
  const all = new Set(relation.columns.keys());
  if (entries.some((demand) => estimates.through(demand, all) < selectivity.filtered))
    return `the values that are sought in ${label} may be many`;
  // A walk over the keys alone costs less than one that lists the paths, wherever they start.
  const fromAnywhere = { ...estimates, startsFromFew: false };
  const selected = selectFor(approach, entries, fromAnywhere, target, endlessBeside(program, recursion));
  if (typeof selected !== "object") return selected ?? `no \`==\` in the step leads back from an element of ${label}`;
  return {
    definitions: [...selected.definitions, onward],
    detail: `finds the ways to the wanted element of ${label}, and goes on from there`,
  };
}
