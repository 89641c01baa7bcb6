// σ[from = a](R) and σ[to = b](R) become σ[from = a](R) and σ[to = b](R′), where R′ is a copy of the recursion.
// Selection can then turn each copy into a small search from one end, while one R would have to be computed in full.
// Side condition: none, since the copy has the same rows. It is done where every reader ties one end to a few values,
// no end serves them all, and R does not already start from a few rows.
import { arrange } from "../../normalize/arrange.js";
import type { Definition, Program, Range, Recursion, Select } from "../../normalize/ir.js";
import { mapRanges, mapSelects } from "../../normalize/walk.js";
import { readersOf, type Reader } from "../analysis/demand.js";
import { estimatesFor, selectivity, selectivityAtEnds } from "../analysis/selectivity.js";
import { outermost, usesIn } from "../analysis/uses.js";
import { ruleRecursions } from "../edits/program.js";
import type { Rewrite, RewriteContext } from "../rewrite.js";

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

function separateEnds(program: Program, { note }: RewriteContext): Program {
  for (const { equations } of ruleRecursions(program)) {
    const uses = usesIn(program);
    const relation = equations.length === 1 ? equations[0]?.relation : undefined;
    const recursion = relation && uses.definition(relation);
    if (!relation || recursion?.kind !== "recursion") continue;
    const readers = readersOf(program, recursion);
    const estimates = estimatesFor(uses, recursion);
    const ends = readers.map(({ demands }) => selectivityAtEnds(recursion, demands, estimates));
    const atFarEnd = readers.filter((_, place) => ends[place]?.[0] !== selectivity.constant);
    const allTied = ends.every((pair) => pair.includes(selectivity.constant));
    if (
      estimates.startsFromFew ||
      !allTied ||
      ends.every(([, far]) => far === selectivity.constant) ||
      atFarEnd.length === 0
    )
      continue;
    note(recursion.origin, "is computed once for each end that its readers start from");
    program = withCopyFor(program, recursion, atFarEnd);
  }
  return program;
}

export const separate: Rewrite = { name: "separate", apply: separateEnds };
