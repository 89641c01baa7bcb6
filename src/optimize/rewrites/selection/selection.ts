// Selection into the recursion: picks, for what the readers ask, the way that derives the fewest rows. Each way
// states its side condition in its own file. All of them need every reader to narrow the relation.
import type { Definition, Program, Range, Recursion, Select } from "../../../normalize/ir.js";
import { arrange } from "../../../normalize/arrange.js";
import { mapRanges, mapSelects } from "../../../normalize/walk.js";
import { selectOnCarried, type Selected } from "./carried-selection.js";
import { flipped, linearClosure } from "../../analysis/closure.js";
import { readersOf, type Demand, type Reader } from "../../analysis/demand.js";
import { rewriteRecursions, ruleRecursions, soleEquation } from "../../edit.js";
import { selectByMagicSets } from "./magic-sets.js";
import { selectInReverse } from "./reverse.js";
import type { Context, Rewrite, Target } from "../../rewrite.js";
import { estimatesFor, narrowing, type Estimates } from "../../analysis/seeds.js";
import { carriedColumns } from "../../analysis/lineage.js";
import { outermost, usesIn } from "../../analysis/uses.js";

/** How much the least narrowing of some demands narrows the carried columns, and how much the others. */
function narrowingAtEnds(recursion: Recursion, demands: readonly Demand[], { through }: Estimates): [number, number] {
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

/** A closure can be grown at its other end, after which the columns that readers ask for are the carried ones. */
function selectAtFarEnd(
  recursion: Recursion,
  demands: readonly Demand[],
  estimates: Estimates,
  near: number,
): Selected | undefined {
  const equation = soleEquation(recursion);
  const composition = equation && linearClosure(equation);
  if (!composition || demands.some((demand) => estimates.through(demand, composition.farColumns) <= near))
    return undefined;
  const selected = selectOnCarried({ ...recursion, equations: [flipped(equation, composition)] }, demands, estimates);
  return selected && { ...selected, detail: `grows the closure at its other end, and ${selected.detail}` };
}

function select(recursion: Recursion, program: Program, target: Target): Selected | undefined {
  const demands = readersOf(program, recursion).flatMap((reader) => reader.demands);
  if (demands.length === 0) return undefined;
  const estimates = estimatesFor(usesIn(program), recursion);
  const [near, far] = narrowingAtEnds(recursion, demands, estimates);
  const searches = far > near && !estimates.anchored;
  return (
    selectAtFarEnd(recursion, demands, estimates, near) ??
    (searches ? selectInReverse(recursion, demands, estimates) : undefined) ??
    (searches ? selectByMagicSets(recursion, demands, estimates, target) : undefined) ??
    selectOnCarried(recursion, demands, estimates)
  );
}

export const selection: Rewrite = {
  name: "selection",
  apply: (original, { target, note }) =>
    rewriteRecursions(original, (recursion, program) => {
      const selected = select(recursion, program, target);
      if (selected) note(recursion.origin, selected.detail);
      return selected?.definitions;
    }),
};

/** Gives some readers of a recursion a copy of their own. */
function withCopyFor(program: Program, recursion: Recursion, readers: readonly Reader[]): Program {
  const copies = new Map(recursion.equations.map(({ relation }) => [relation, { ...relation }]));
  const redirect = (range: Range): Range => ({ ...range, relation: copies.get(range.relation) ?? range.relation });
  const equations = recursion.equations.map((equation) => ({
    ...equation,
    relation: copies.get(equation.relation) ?? equation.relation,
    step: equation.step.map((arm) => mapRanges(arm, redirect)),
  }));
  const change = (one: Select): Select => {
    const moved = readers.filter(({ use }) => outermost(use).select === one).map(({ use }) => use.range.alias);
    return moved.length === 0
      ? one
      : mapRanges(one, (range) => (moved.includes(range.alias) ? redirect(range) : range));
  };
  const definitions: Definition[] = program.definitions.map((one) => mapSelects(one, change));
  return arrange({
    ...program,
    definitions: [...definitions, { ...recursion, equations }],
    result: change(program.result),
  });
}

/** Where some readers ask for the ancestors of a node and the others for descendants, two small walks serve them. */
function separateEnds(program: Program, { note }: Context): Program {
  for (const { equations } of ruleRecursions(program)) {
    const uses = usesIn(program);
    const relation = equations.length === 1 ? equations[0]?.relation : undefined;
    const recursion = relation && uses.definition(relation);
    if (!relation || recursion?.kind !== "recursion") continue;
    const readers = readersOf(program, recursion);
    const estimates = estimatesFor(uses, recursion);
    const ends = readers.map(({ demands }) => narrowingAtEnds(recursion, demands, estimates));
    const atFarEnd = readers.filter((_, place) => ends[place]?.[0] !== narrowing.pinned);
    const allPinned = ends.every((pair) => pair.includes(narrowing.pinned));
    if (estimates.anchored || !allPinned || ends.every(([, far]) => far === narrowing.pinned) || atFarEnd.length === 0)
      continue;
    note(recursion.origin, "is computed once for each end that its readers start from");
    program = withCopyFor(program, recursion, atFarEnd);
  }
  return program;
}

export const separate: Rewrite = { name: "separate", apply: separateEnds };
