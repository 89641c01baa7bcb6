// Looks for the `Best` that keeps the fewest rows. This only guesses: `judge` and `checksFor` decide what is right.
import { at } from "../../../diagnostics/unreachable.js";
import { operators } from "../../../language/operators.js";
import { countsRounds, keysOf } from "../../../normalize/best.js";
import type { Best, Criterion, Equation, Program, Recursion, Relation } from "../../../normalize/ir.js";
import { rangesOver } from "../../../normalize/shape.js";
import { freeAliases, relationsOf, some } from "../../../normalize/walk.js";
import type { RuntimeChecks } from "../../analysis/signs.js";
import { consumersOf, usesIn, type Uses } from "../../analysis/uses.js";
import { bestBy } from "./covering.js";
import { isSequence } from "./moves.js";
import { checksFor, pathGuardOf, usesWithout, type PathGuard } from "./path-guard.js";
import { hasNoNulls, judge } from "./readers.js";

export interface Pruning {
  /** The relation that a reader asks about. */
  readonly relation: Relation;
  readonly best: Best;
  /** The same for each relation of the recursion that is pruned. */
  readonly bests: ReadonlyMap<Relation, Best>;
  /** The guard that the pruning sees through. */
  readonly guard: PathGuard | undefined;
  readonly checks: RuntimeChecks;
  /** A column that pruning leaves free to take ever more values, and why. */
  readonly unbounded: Readonly<{ index: number; obstacle: string }> | undefined;
}

/** What a reader asks for, and why the other rows are needed all the same. */
export interface Refusal {
  readonly relation: Relation;
  readonly criterion: Criterion;
  readonly obstacle: string;
}

export function isPruning(found: Pruning | Refusal | undefined): found is Pruning {
  return found !== undefined && "best" in found;
}

/** Bounds on the search, which only a very wide relation reaches. */
const most = { starts: 6, criteria: 6 };

/** Whether a step makes new values for the column out of recursive rows. */
export function grows(recursion: Recursion, relation: Relation, index: number): boolean {
  const own = new Set(relationsOf(recursion));
  const arms = recursion.equations.flatMap((one) => (one.relation === relation ? one.step : []));
  return arms.some((arm) =>
    some(at(arm.outputs, index), (one) => {
      if (one.kind !== "operation" || !operators[one.operator].makesValues) return false;
      return rangesOver(arm, own).some(({ alias }) => freeAliases([one]).has(alias));
    }),
  );
}

function criteriaAt(relation: Relation, index: number): Criterion[] {
  const ways: Criterion["by"][] = isSequence(at(relation.columns, index).type)
    ? ["value", "elements", "length"]
    : ["value"];
  return ways.flatMap((by) => (["min", "max"] as const).map((direction) => ({ index, direction, by })));
}

const without = (indexes: readonly number[], index: number): number[] => indexes.filter((one) => one !== index);

/** What a key might be instead, from the role that keeps the fewest rows to the one that keeps the most. */
function rolesFor(best: Best, index: number, criteria: readonly Criterion[]): Best[] {
  const free = [
    { ...best, ignored: [...best.ignored, index] },
    { ...best, tied: [...best.tied, index] },
  ];
  const comparing = (others: Best, one: Criterion): Best => ({ ...others, noWorse: [...others.noWorse, one] });
  return [
    ...free,
    ...criteria.flatMap((one) => (one.by === "value" ? [comparing(best, one)] : [])),
    ...criteria.flatMap((one) => (one.by === "length" ? free.map((others) => comparing(others, one)) : [])),
  ];
}

class Search {
  readonly #recursion: Recursion;
  readonly #relation: Relation;
  readonly #guard: PathGuard | undefined;
  /** Of the program as it is, and without the guard. */
  readonly #uses: Readonly<{ guarded: Uses; open: Uses }>;
  /** Why each key could not be anything else. */
  readonly #obstacles = new Map<number, string>();

  constructor(program: Program, recursion: Recursion, relation: Relation, guard: PathGuard | undefined) {
    this.#recursion = recursion;
    this.#relation = relation;
    this.#guard = guard;
    this.#uses = { guarded: usesIn(program), open: usesWithout(program, recursion, guard) };
  }

  judge(best: Best): ReturnType<typeof judge> {
    return judge(this.#uses.open, relationsOf(this.#recursion), this.#relation, best);
  }

  #checks(best: Best): RuntimeChecks | string {
    return this.#guard ? checksFor(this.#uses.guarded, this.#recursion, this.#guard, best) : [];
  }

  #holds(best: Best): boolean {
    return typeof this.#checks(best) !== "string" && !this.judge(best).obstacle;
  }

  #criteriaAt(index: number): Criterion[] {
    return hasNoNulls(this.#uses.open, this.#relation, index) ? criteriaAt(this.#relation, index) : [];
  }

  /** Takes columns out of the key for as long as that is right. One may have to wait for another. */
  #withFewerKeys(start: Best): Best {
    let best = start;
    for (const index of keysOf(this.#relation, start).filter((one) => !this.#guard?.pinned.includes(one))) {
      const roles = rolesFor(best, index, this.#criteriaAt(index));
      const role = roles.find((one) => !this.judge(one).obstacle);
      if (role) best = role;
      else this.#obstacles.set(index, this.judge(at(roles, 1)).obstacle ?? "");
    }
    return best === start ? best : this.#withFewerKeys(best);
  }

  /** Lets the tied columns break ties for as long as that is right. */
  #withFewerTies(best: Best): Best {
    if (best.order.length >= most.criteria) return best;
    const longer = best.tied.flatMap((index) =>
      this.#criteriaAt(index)
        .filter(({ by }) => by !== "length" || !best.order.some((one) => one.index === index))
        .map((one) => ({
          ...best,
          order: [...best.order, one],
          tied: one.by === "length" ? best.tied : without(best.tied, index),
        })),
    );
    const next = longer.find((one) => this.#holds(one));
    return next ? this.#withFewerTies(next) : best;
  }

  /** The pruning that starts with a criterion that `judge` allows, or why the guard rules it out. */
  from(criterion: Criterion): Pruning | string {
    const [relation, guard] = [this.#relation, this.#guard];
    const start = bestBy(criterion);
    const unread = { ...start, tied: [], ignored: start.tied };
    const loose = this.#withFewerKeys(start.tied.length > 0 && !this.judge(unread).obstacle ? unread : start);
    const pathTied = guard && {
      ...loose,
      tied: [...loose.tied, guard.path],
      ignored: without(loose.ignored, guard.path),
    };
    const mustTie =
      guard && loose.ignored.includes(guard.path) && pathTied && !this.#holds(loose) && this.#holds(pathTied);
    const best = this.#withFewerTies(mustTie ? pathTied : loose);
    const checks = this.#checks(best);
    if (typeof checks === "string") return checks;
    const index = keysOf(relation, best).find((one) => grows(this.#recursion, relation, one));
    const isEndless = !guard && criterion.by === "elements";
    const unbounded =
      index !== undefined
        ? { index, obstacle: this.#obstacles.get(index) ?? "the guard tests it" }
        : isEndless
          ? { index: criterion.index, obstacle: "a step may not keep their order" }
          : undefined;
    return { relation, best, bests: this.judge(best).bests, guard, checks, unbounded };
  }
}

/** Whether a cycle that leaves the order as it is can give ever more rows, which differ in a tied number. */
function tiesForEver(recursion: Recursion, { relation, best, guard }: Pruning): boolean {
  if (guard || best.order.some((one) => countsRounds(recursion, one))) return false;
  return best.tied.some((index) => grows(recursion, relation, index) && !isSequence(at(relation.columns, index).type));
}

/** Lower is better, from the left. */
function costsOf(recursion: Recursion, pruning: Pruning): number[] {
  const { relation, best, checks, unbounded } = pruning;
  return [
    Number(unbounded !== undefined),
    Number(tiesForEver(recursion, pruning)),
    keysOf(relation, best).length,
    best.noWorse.length,
    best.tied.length,
    checks.length,
    // A round thins its rows by `order` alone, so it keeps one for each value that these take in it.
    best.noWorse.filter((one) => !countsRounds(recursion, one)).length,
  ];
}

function byCost(recursion: Recursion, a: Pruning, b: Pruning): number {
  const others = costsOf(recursion, b);
  return costsOf(recursion, a).reduce((sign, cost, index) => sign || cost - at(others, index), 0);
}

function searchIn(program: Program, recursion: Recursion, { relation }: Equation): Pruning | Refusal | undefined {
  const found = pathGuardOf(recursion);
  const guard = typeof found === "object" ? found : undefined;
  const searches = [...(guard ? [guard] : []), undefined].map((one) => new Search(program, recursion, relation, one));
  // A column that grows comes first: that is the one that can make a relation infinite.
  const growing = relation.columns.map((_, index) => Number(grows(recursion, relation, index)));
  const columns = [...growing.keys()].sort((a, b) => at(growing, b) - at(growing, a));
  const [prunings, refusals]: [Pruning[], Refusal[]] = [[], []];
  let guardObstacle = typeof found === "string" ? found : undefined;
  for (const criterion of columns.flatMap((index) => criteriaAt(relation, index))) {
    for (const search of guard?.pinned.includes(criterion.index) ? searches.slice(1) : searches) {
      const verdict = search.judge(bestBy(criterion));
      const obstacle = hasNoNulls(usesIn(program), relation, criterion.index) ? verdict.obstacle : "it may be null";
      const pruning = verdict.asked && (obstacle ?? search.from(criterion));
      if (typeof pruning === "object") prunings.push(pruning);
      if (typeof pruning !== "string") break;
      if (obstacle) refusals.push({ relation, criterion, obstacle });
      else guardObstacle ??= pruning;
    }
    if (prunings.length >= most.starts) break;
  }
  const [pruning] = prunings.sort((a, b) => byCost(recursion, a, b));
  if (!pruning?.unbounded) return pruning ?? refusals[0];
  // What stood in the way of a reader's own wish says more than what stood in the way of a tie-break.
  const { index } = pruning.unbounded;
  const obstacle =
    (isSequence(at(relation.columns, index).type) ? guardObstacle : undefined) ??
    refusals.find(({ criterion }) => criterion.index === index)?.obstacle ??
    pruning.unbounded.obstacle;
  return { ...pruning, unbounded: { index, obstacle } };
}

/** Undefined where no reader asks for a best row. */
export function searchFor(program: Program, recursion: Recursion): Pruning | Refusal | undefined {
  const uses = usesIn(program);
  const read = recursion.equations.filter(({ relation }) => consumersOf(uses, recursion, relation).length > 0);
  const found = read.flatMap((equation) => searchIn(program, recursion, equation) ?? []);
  return found.find(isPruning) ?? found[0];
}
