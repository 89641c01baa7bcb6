// Picks the program to write, optimized or not, and a method for each of its recursions.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { rejection } from "../../diagnostics/rejection.js";
import { at, known } from "../../diagnostics/unreachable.js";
import type { Value } from "../../language/types.js";
import { withSecondForms } from "../../normalize/equivalents.js";
import type { Definition, Program, Recursion } from "../../normalize/ir.js";
import { relationsOf, withLocals } from "../../normalize/walk.js";
import { withConstantsFolded } from "../../optimize/fold/fold.js";
import type { Optimized, RewriteTarget } from "../../optimize/optimize.js";
import type { NamedQuery } from "../../typecheck/ir.js";
import { candidatesFor } from "./candidates.js";
import type { Dialect } from "../dialect.js";
import type { Method, Strategy } from "./plan.js";
import { allowedAsCte, decide, iterates, type Decision } from "./planner.js";
import { noSingleStatement } from "./refusal.js";
import { withoutSettledRanks } from "./settled-ranks.js";

export interface Choice extends Optimized {
  readonly decisions: readonly (Decision & { readonly recursion: Recursion })[];
}

function targetOf(dialect: Dialect, strategy: Strategy, forTrial: boolean): RewriteTarget {
  const { supports, iteration, values, indexLookups } = dialect;
  const wholeClosures = strategy === "auto" ? dialect.wholeClosures : undefined;
  const iterating = strategy !== "single" && iteration !== null;
  return {
    setRecursion: supports.setRecursion,
    // A statement may ignore `best` and keep all rows. It may then never end, but it is spared the search for a cap.
    best: iterating || forTrial || supports.wholeState !== null,
    ignoresBest: forTrial && supports.wholeState === null,
    generalRecursion: iterating || supports.wholeState?.method === "recurring",
    codesStrings: iterating,
    codesClosures: wholeClosures?.codesStrings ?? false,
    partitionsClosures: wholeClosures?.partitions ?? false,
    elementTypes: values.elementTypes,
    indexLookups,
  };
}

/** The decisions, or the first recursion for which there is none. */
function decideAll(program: Program, dialect: Dialect, strategy: Strategy): Choice["decisions"] | Recursion {
  const decisions = [];
  const commonTables: Definition[] = [];
  const isAllowed = allowedAsCte(program, dialect);
  for (const definition of withLocals(program.definitions)) {
    if (definition.kind === "recursion") {
      const decision = decide(definition, dialect, strategy, {
        allowed: isAllowed(definition, commonTables),
        local: !program.definitions.includes(definition),
      });
      if (!decision) return definition;
      decisions.push({ ...decision, recursion: definition });
      if (iterates(decision.method)) continue;
    }
    commonTables.push(definition);
  }
  return decisions;
}

/** The first candidate that the dialect can serve, or else why it cannot serve the best of them. */
function firstServed(candidates: Iterable<Optimized>, dialect: Dialect, strategy: Strategy): Choice | Diagnostic {
  const refusals = [];
  for (const candidate of candidates) {
    const decisions = decideAll(candidate.program, dialect, strategy);
    if (!("kind" in decisions)) return { ...candidate, decisions };
    refusals.push(noSingleStatement(decisions, dialect));
  }
  return at(refusals, 0);
}

/** Each candidate with its constants folded, and then as it was, in case a method needs a condition that is gone. */
function* foldedFirst(candidates: readonly Optimized[], literals: ReadonlyMap<string, Value>): Iterable<Optimized> {
  for (const candidate of candidates) {
    const program = withConstantsFolded(candidate.program, literals);
    if (program !== candidate.program) yield { ...candidate, program };
    yield candidate;
  }
}

/** `literals` are the params whose values go into the text. */
export function choose(
  query: NamedQuery,
  dialect: Dialect,
  strategy: Strategy,
  optimizing: boolean,
  forTrial: boolean = false,
  literals: ReadonlyMap<string, Value> = new Map(),
): Choice {
  const served = dialect.iteration ? strategy : "single";
  const target = optimizing ? targetOf(dialect, served, forTrial) : null;
  const bestFor = (form: NamedQuery): Choice | Diagnostic => {
    const candidates = candidatesFor(form, target);
    return firstServed(optimizing ? foldedFirst(candidates, literals) : candidates, dialect, served);
  };
  const first = bestFor(query);
  // A trial is meant to be quicker than iterating, which a second form need not be.
  const second = "program" in first || forTrial ? null : withSecondForms(query);
  const choice = second ? bestFor(second) : first;
  if (!("program" in choice)) throw rejection([choice]);
  return { ...choice, ...withoutSettledRanks(choice, choice.decisions) };
}

export function needsSteps({ decisions }: Choice): boolean {
  return decisions.some(({ method }) => iterates(method));
}

/** A recursion is known by its relations, which stay the same when the tables under it are swapped for copies. */
export function methodIn({ decisions }: Choice): (recursion: Recursion) => Method {
  const methods = new Map(decisions.map(({ recursion, method }) => [relationsOf(recursion)[0], method]));
  return (recursion) => known(methods.get(relationsOf(recursion)[0]));
}
