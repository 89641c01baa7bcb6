// σ[contains(path, c)](R) becomes σ[visits > 0](R), where R has a further column `visits`, which each step raises to 1
// if it adds `c` to the path. Rows are then compared by that column, so a route that must pass or avoid a place can be
// pruned although hardly two rows have the same path.
// Side condition: `c` is a constant, neither it nor the path is null, and each step adds one element to its row's path.
import { at, known } from "../../../diagnostics/unreachable.js";
import { intType } from "../../../language/types.js";
import type { Equation, Program, Range, Recursion, Scalar, Select } from "../../../normalize/ir.js";
import { alike, columnOf, literal, operation, test } from "../../../normalize/scalars.js";
import { isLinear } from "../../../normalize/shape.js";
import { mapRanges, mapSelects, replaceIn, scalarsOf, visit } from "../../../normalize/walk.js";
import { isColumn, isOperation } from "../../analysis/conditions.js";
import { soleEquation, usesIn } from "../../analysis/uses.js";
import type { Rewrite } from "../../rewrite.js";
import { ownRange } from "./path-guard.js";
import { isPruning, searchFor } from "./search.js";

/** A test for a constant in the list at `path`. */
interface Visit {
  readonly path: number;
  readonly place: Scalar;
}

/** Each column can double the rows that are kept. */
const mostVisits = 4;

const [zero, one] = [literal(0n, intType), literal(1n, intType)];
const countOf = (condition: Scalar): Scalar => operation("if", [condition, one, zero], intType);
const isSameVisit = (a: Visit, b: Visit): boolean => a.path === b.path && alike(a.place, b.place);

function visitIn(scalar: Scalar, { alias }: Range): Visit | undefined {
  if (!isOperation(scalar, "contains")) return undefined;
  const [list, place] = [at(scalar.operands, 0), at(scalar.operands, 1)];
  const isKnown = (place.kind === "param" || place.kind === "literal") && !place.type.nullable;
  return isKnown && list.kind === "column" && list.alias === alias ? { path: list.index, place } : undefined;
}

/** The element that an arm adds to its row's path. */
function addedBy(equation: Equation, arm: Select, path: number): Scalar | undefined {
  const output = at(arm.outputs, path);
  if (output.kind !== "operation" || !["append", "prepend"].includes(output.operator)) return undefined;
  return isColumn(at(output.operands, 0), ownRange(equation, arm).alias, path) ? output.operands[1] : undefined;
}

function visitsOf(program: Program, equation: Equation): Visit[] {
  const { relation, step } = equation;
  const visits: Visit[] = [];
  const isTraced = ({ path }: Visit): boolean =>
    !at(relation.columns, path).type.nullable && step.every((arm) => addedBy(equation, arm, path));
  for (const { range, select } of usesIn(program).of(relation)) {
    for (const scalar of scalarsOf(select)) {
      visit(scalar, (inner) => {
        const found = visitIn(inner, range);
        if (found && isTraced(found) && !visits.some((other) => isSameVisit(found, other))) visits.push(found);
      });
    }
  }
  return visits;
}

function labelOf({ place }: Visit): string {
  return `visits_${place.kind === "param" ? place.param.name : "place"}`;
}

/** The program with the further columns, and its recursion. Undefined where no such test is made. */
function withVisits(program: Program, recursion: Recursion): [Program, Recursion] | undefined {
  const equation = isLinear(recursion) ? soleEquation(recursion) : undefined;
  const visits = equation?.category === "set" ? visitsOf(program, equation) : [];
  if (!equation || visits.length === 0 || visits.length > mostVisits) return undefined;
  const old = equation.relation;
  const added = visits.map((each) => ({ label: labelOf(each), type: intType }));
  const relation = { ...old, columns: [...old.columns, ...added] };
  const ranges = usesIn(program)
    .of(old)
    .map(({ range }) => ({ ...range, relation }));
  const flagOf = (range: Range, place: number): Scalar => columnOf({ ...range, relation }, old.columns.length + place);

  function flagTest(scalar: Scalar): Scalar | undefined {
    for (const range of ranges) {
      const found = visitIn(scalar, range);
      const place = found ? visits.findIndex((other) => isSameVisit(found, other)) : -1;
      if (place >= 0) return test("greater", flagOf(range, place), zero);
    }
    return undefined;
  }
  const reading = (select: Select): Select =>
    mapRanges(replaceIn(select, flagTest), (range) => (range.relation === old ? { ...range, relation } : range));
  const starting = (arm: Select): Select => {
    const flags = visits.map(({ path, place }) => countOf(test("contains", at(arm.outputs, path), place)));
    return reading({ ...arm, outputs: [...arm.outputs, ...flags] });
  };
  const stepping = (arm: Select): Select => {
    const flags = visits.map(({ path, place }, index) => {
      const arrives = countOf(test("equal", known(addedBy(equation, arm, path)), place));
      return operation("greatest", [flagOf(ownRange(equation, arm), index), arrives], intType);
    });
    return reading({ ...arm, outputs: [...arm.outputs, ...flags] });
  };

  const equations = [{ ...equation, relation, base: equation.base.map(starting), step: equation.step.map(stepping) }];
  const changed = { ...recursion, equations };
  const definitions = program.definitions.map((each) => (each === recursion ? changed : mapSelects(each, reading)));
  return [{ ...program, definitions, result: reading(program.result) }, changed];
}

/** It applies only where `best` will, and runs before the selection that would split the recursion at the place. */
export const pathVisits: Rewrite = {
  name: "best",
  apply(program, { target, note }) {
    for (const place of target.best ? program.definitions.keys() : []) {
      const recursion = at(program.definitions, place);
      const counted = recursion.kind === "recursion" ? withVisits(program, recursion) : undefined;
      const found = counted && searchFor(...counted);
      if (!counted || !isPruning(found) || found.unbounded) continue;
      note(counted[1].origin, "records in a further column whether a path holds a given value");
      [program] = counted;
    }
    return program;
  },
};
