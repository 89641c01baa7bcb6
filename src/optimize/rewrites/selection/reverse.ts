// For R = B·E*, asked for a few values of the columns that the step changes, walks E backwards from those values and
// joins the base with what it finds. B and E may differ.
// Side condition: R is a linear set; its other columns are carried and no condition looks at them; and each step
// equates the changing columns of the row that it reads with columns of E, so that it can be run in reverse. A bag is
// left to magic sets, since the backward walk may meet a cycle that no base row reaches.
import { at } from "../../../diagnostics/unreachable.js";
import type { Equation, Range, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { alike, columnOf, columnsOf, equalitySides, present, rangeOver, test } from "../../../normalize/scalars.js";
import { replaceIn } from "../../../normalize/walk.js";
import type { Selected } from "./carried-selection.js";
import {
  canFail,
  columnsMentioned,
  conditionsOf,
  equalsOf,
  isColumn,
  isOperation,
  rowFor,
} from "../../analysis/conditions.js";
import type { Demand } from "../../analysis/demand.js";
import { labelsOf, restricted, soleEquation, unionView } from "../../edit.js";
import { keyColumns, narrowing, seedsOf, type Estimates } from "../../analysis/seeds.js";

function atomsOf(arm: Select, relation: Relation): Range[] {
  return arm.ranges.filter((range) => range.relation === relation);
}

function isPassenger({ relation, step }: Equation, index: number): boolean {
  return step.every((arm) => {
    const { alias } = at(atomsOf(arm, relation), 0);
    const elsewhere = [...conditionsOf(arm), ...arm.outputs.filter((_, place) => place !== index)];
    return isColumn(at(arm.outputs, index), alias, index) && !columnsMentioned(elsewhere, alias).has(index);
  });
}

/** An arm without its recursive row: its outputs are that row's changing columns, and then those of the new row. */
function edgeOf(arm: Select, relation: Relation, changing: readonly number[]): Select | undefined {
  const atom = at(atomsOf(arm, relation), 0);
  const row: (Scalar | undefined)[] = [];
  for (const index of changing) {
    row[index] = equalsOf(columnOf(atom, index), arm.where).find(
      (one) => one.kind === "column" && one.alias !== atom.alias,
    );
  }
  const from = changing.flatMap((index) => row[index] ?? []);
  if (from.length < changing.length || arm.ranges.some(({ on }) => on)) return undefined;
  const to = changing.map((index) => at(arm.outputs, index));
  const { where, outputs } = replaceIn({ ...arm, outputs: to }, rowFor(atom.alias, row));
  if ([...where, ...outputs].some(canFail)) return undefined;
  const isTrivial = (one: Scalar): boolean =>
    isOperation(one, "equal") &&
    equalitySides(one).some(([a, b]) => alike(a, b) && from.some((source) => alike(source, a)));
  return {
    ranges: arm.ranges.filter((range) => range !== atom),
    where: [...where.filter((one) => !isTrivial(one)), ...from.flatMap(present)],
    outputs: [...from, ...outputs],
  };
}

export function selectInReverse(
  recursion: Recursion,
  demands: readonly Demand[],
  estimates: Estimates,
): Selected | undefined {
  const equation = soleEquation(recursion);
  if (equation?.category !== "set") return undefined;
  const { relation, base, step } = equation;
  if (step.some((arm) => atomsOf(arm, relation).length > 1)) return undefined;
  const changing = [...relation.columns.keys()].filter((index) => !isPassenger(equation, index));
  const width = changing.length;
  const seeds = width < relation.columns.length ? seedsOf(demands, new Set(changing), estimates) : undefined;
  if (seeds?.columns.length !== width || seeds.narrowing < narrowing.pinned) return undefined;
  const edges = step.flatMap((arm) => edgeOf(arm, relation, changing) ?? []);
  if (edges.length < step.length || base.some(({ outputs }) => changing.some((index) => canFail(at(outputs, index)))))
    return undefined;

  // Each row says that from its first half, steps lead to its second half, which a reader asks for.
  const keys = keyColumns(relation, changing);
  const goals = keys.map(({ label, type }) => ({ label: `goal_${label}`, type }));
  const leads: Relation = { name: `${relation.name}_leads`, columns: [...keys, ...goals] };
  const joinedAt = (arm: Select, values: readonly Scalar[], outputs: (goal: readonly Scalar[]) => Scalar[]): Select => {
    const range = rangeOver(leads, "leads");
    const where = values.map((value, place) => test("equal", value, columnOf(range, place)));
    return { ...restricted(arm, where, [range]), outputs: outputs(columnsOf(range).slice(width)) };
  };
  const backwards: Equation = {
    relation: leads,
    category: "set",
    base: seeds.arms.map((arm) => ({ ...arm, outputs: [...arm.outputs, ...arm.outputs] })),
    step: edges.map((edge) =>
      joinedAt(edge, edge.outputs.slice(width), (goal) => [...edge.outputs.slice(0, width), ...goal]),
    ),
  };
  const answers = base.map((arm) =>
    joinedAt(
      arm,
      changing.map((index) => at(arm.outputs, index)),
      (goal) => arm.outputs.map((output, index) => goal[changing.indexOf(index)] ?? output),
    ),
  );
  return {
    definitions: [{ ...recursion, equations: [backwards] }, unionView(relation, answers, true)],
    detail: `walks backwards from the wanted ${labelsOf(relation, changing)}`,
  };
}
