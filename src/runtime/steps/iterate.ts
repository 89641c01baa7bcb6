// The loops of a plan. Only counts come back from the database; the rows stay in its work tables.
import type { Fill, FixSummary, GrowLoop, PlanQuery, RecomputeLoop, Step } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { unreachable } from "../../diagnostics/unreachable.js";
import type { SwappableTables } from "./swaps.js";
import type { BoundQuery } from "./work-tables.js";

/** What the steps run on. Its two listeners throw to stop the run. */
export interface StepContext {
  readonly tables: SwappableTables;
  /** `round` is the value for `roundParam`. */
  bind(query: PlanQuery, round?: bigint): BoundQuery;
  /** Told how many rows a query has just put into a table. */
  onFill(rows: number): Promise<void> | undefined;
  /** Told of each round that changed something, with the number of rows that the `fix` then holds. */
  onRound(fix: FixSummary, round: number, rows: number): void;
}

async function fill(
  context: StepContext,
  operation: "materialize" | "append",
  { table, query }: Fill,
  round?: bigint,
): Promise<number> {
  const rows = await context.tables[operation](table, context.bind(query, round));
  await context.onFill(rows);
  return rows;
}

async function anyDiffers(context: StepContext, comparisons: readonly PlanQuery[]): Promise<boolean> {
  for (const query of comparisons) if (await context.tables.compare(context.bind(query))) return true;
  return false;
}

async function grow(context: StepContext, { fix, relations }: GrowLoop): Promise<void> {
  const states = [];
  for (const relation of relations) {
    // A loop inside another runs many times, and finds the rows that it left.
    if (relation.delta) await context.tables.clear(relation.delta.table);
    const rows = await fill(context, "materialize", { table: relation.table, query: relation.seed });
    states.push({ ...relation, rows, gained: rows, gainedBefore: 0, rowsWhenAnalyzed: 0 });
  }
  for (let round = 0n; states.some(({ gained }) => gained > 0); round++) {
    const growing = states.map(({ gained }) => gained > 0);
    for (const state of states) {
      // After two rounds that added nothing, the delta is empty already.
      if (state.delta && state.gained + state.gainedBefore > 0) await fill(context, "materialize", state.delta, round);
      if (state.rows > 2 * state.rowsWhenAnalyzed) {
        await context.tables.analyze(state.table);
        state.rowsWhenAnalyzed = state.rows;
      }
    }
    for (const state of states) {
      const { table, newRows: query, reads } = state;
      state.gainedBefore = state.gained;
      state.gained = reads.some((read) => growing[read]) ? await fill(context, "append", { table, query }, round) : 0;
      state.rows += state.gained;
    }
    const rows = states.reduce((sum, state) => sum + state.rows, 0);
    if (states.some(({ gained }) => gained > 0)) context.onRound(fix, Number(round) + 1, rows);
  }
}

function oscillation({ name, place }: FixSummary, earlier: number, round: number): RqlError {
  return new RqlError(
    "stopped",
    `the fix \`${name}\` at ${place} oscillates: round ${round} gives the rows of round ${earlier} again, so it would never end. ` +
      "Its step takes rows away as others arrive, which relaxing P2 (monotonicity) allows.",
  );
}

/** Brent's method finds a cycle of states with one saved state, that of the last round that was a power of two. */
async function recompute(context: StepContext, loop: RecomputeLoop): Promise<void> {
  const states = loop.relations.map((relation) => ({ ...relation, rows: 0, hasChanged: true }));
  let saved = { round: 0, rows: -1 };
  for (let round = 1; ; round++) {
    await runAll(context, loop.prepare);
    const changedBefore = states.map(({ hasChanged }) => hasChanged);
    for (const state of states) {
      state.hasChanged = false;
      if (round > 1 && !state.reads.some((read) => changedBefore[read])) continue;
      const rows = await fill(context, "materialize", state.compute);
      // States of different sizes differ, which saves comparing them. The size of the first is not known.
      state.hasChanged = (round > 1 && rows !== state.rows) || (await anyDiffers(context, [state.changed]));
      state.rows = rows;
    }
    if (!states.some(({ hasChanged }) => hasChanged)) return;
    const rows = states.reduce((sum, state) => sum + state.rows, 0);
    context.onRound(loop.fix, round, rows);
    for (const { hasChanged, advance } of states) if (hasChanged) await runAll(context, advance);
    if (rows === saved.rows && !(await anyDiffers(context, loop.differsFromSaved))) {
      throw oscillation(loop.fix, saved.round, round);
    }
    if (round >= 2 * saved.round) {
      await runAll(context, loop.save);
      saved = { round, rows };
    }
  }
}

async function runAll(context: StepContext, steps: readonly Step[]): Promise<void> {
  for (const step of steps) await runStep(context, step);
}

export async function runStep(context: StepContext, step: Step): Promise<void> {
  switch (step.kind) {
    case "materialize":
      await fill(context, "materialize", step);
      return;
    case "snapshot":
      return context.tables.snapshot(step.copies.map(({ table, query }) => ({ table, query: context.bind(query) })));
    case "analyze":
      return context.tables.analyze(step.table);
    case "swap":
      return context.tables.swap(step.table, step.other);
    case "grow":
      return grow(context, step);
    case "recompute":
      return recompute(context, step);
    default:
      return unreachable(step);
  }
}
