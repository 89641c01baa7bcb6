// Drives a plan's steps. Only counts come back to Node.js; the rows stay in the database.
import { RqlError } from "../../diagnostics/error.js";
import type { FixSummary, Statement, Step } from "../../codegen/plan/plan.js";

export interface StepSession {
  /** Gives the number of rows inserted. `round` is the value for `roundParam`. */
  execute(statement: Statement, round?: bigint): Promise<number>;
  hasRow(statement: Statement): Promise<boolean>;
}

export interface StepWatch {
  /** Hears of each round that changed something, with the rows that the `fix` then holds. It throws to stop the run. */
  onRound(fix: FixSummary, round: number, rows: number): void;
}

type Of<Kind extends Step["kind"]> = Extract<Step, { kind: Kind }>;

async function executeAll(session: StepSession, statements: readonly Statement[], round?: bigint): Promise<number> {
  let rows = 0;
  for (const statement of statements) rows += await session.execute(statement, round);
  return rows;
}

async function anyRow(session: StepSession, statements: readonly Statement[]): Promise<boolean> {
  for (const statement of statements) if (await session.hasRow(statement)) return true;
  return false;
}

async function grow({ fix, seed, relations }: Of<"grow">, session: StepSession, watch: StepWatch): Promise<void> {
  const states = [];
  for (const statement of seed) {
    const rows = await session.execute(statement);
    states.push({ rows, gained: rows, gainedBefore: 0, analyzed: 0 });
  }
  for (let round = 0n; states.some(({ gained }) => gained > 0); round++) {
    const growing = states.map(({ gained }) => gained > 0);
    for (const [index, state] of states.entries()) {
      const { refresh = [], analyze = [] } = relations[index] ?? {};
      if (state.gained + state.gainedBefore > 0) await executeAll(session, refresh, round);
      if (state.rows > 2 * state.analyzed) {
        await executeAll(session, analyze);
        state.analyzed = state.rows;
      }
    }
    for (const [index, state] of states.entries()) {
      const growth = relations[index];
      state.gainedBefore = state.gained;
      state.gained = growth?.reads.some((read) => growing[read]) ? await session.execute(growth.insert, round) : 0;
      state.rows += state.gained;
    }
    const rows = states.reduce((sum, state) => sum + state.rows, 0);
    if (states.some(({ gained }) => gained > 0)) watch.onRound(fix, Number(round) + 1, rows);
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
async function recompute(step: Of<"recompute">, session: StepSession, watch: StepWatch): Promise<void> {
  let saved = { round: 0, rows: -1 };
  for (let round = 1, before = -1; ; round++) {
    await runSteps(step.prepare, session, watch);
    let rows = 0;
    for (const { clear, insert } of step.compute) {
      await session.execute(clear);
      rows += await session.execute(insert);
    }
    // States of different sizes differ, which saves comparing them. The size of the first is not known.
    if ((round === 1 || rows === before) && !(await anyRow(session, step.changed))) return;
    before = rows;
    watch.onRound(step.fix, round, rows);
    await executeAll(session, step.advance);
    if (rows === saved.rows && !(await anyRow(session, step.differsFromSaved))) {
      throw oscillation(step.fix, saved.round, round);
    }
    if (round >= 2 * saved.round) {
      await executeAll(session, step.save);
      saved = { round, rows };
    }
  }
}

export async function runSteps(steps: readonly Step[], session: StepSession, watch: StepWatch): Promise<void> {
  for (const step of steps) {
    if (step.kind === "execute") await session.execute(step.statement);
    else if (step.kind === "grow") await grow(step, session, watch);
    else await recompute(step, session, watch);
  }
}
