// Each term is turned once into a closure that computes it. Closures read their variables from slots.
import type { Expression, Fix, FixParameter, Query, RowVariable, Table } from "../typecheck/ir.js";
import type { Row, Value } from "../language/types.js";
import type { Budget, HeapMeter } from "./budget.js";
import { mentionsOf, type Term, type Variable } from "./mentions.js";

export interface Inputs {
  readonly tables: ReadonlyMap<Table, readonly Row[]>;
  /** A param that is missing here has its default. */
  readonly params: ReadonlyMap<string, Value>;
  /** Called after each round that changed something, counted from 1, with the rows of all relations. Throws to stop. */
  onRound(fix: Fix, round: number, rows: number): void;
  /** Called every few milliseconds of work. Throws to stop. */
  poll(): void;
  /** With it, evaluation stops with an error before its rows fill the heap. */
  readonly heap?: HeapMeter;
  /** Takes the place of the error for an Int past 64 bits. If it returns, evaluation goes on with the exact value. */
  onOverflow?(exact: bigint): void;
  /** Takes the place of the error for a `fix` that oscillates. Given two successive states, it gives the result. */
  onOscillation?(one: readonly Rows[], next: readonly Rows[]): readonly Rows[];
}

/** Never changed once it is returned, so the same array means the same rows. */
export type Rows = readonly Row[];

export interface EvaluationContext {
  readonly inputs: Inputs;
  readonly budget: Budget;
  readonly slots: Slots;
  readonly query: (query: Query) => () => Rows;
  readonly expression: (expression: Expression) => () => Value;
  readonly fix: (fix: Fix) => () => readonly Rows[];
}

export interface Slot<T> {
  current: T;
}

export class Slots {
  readonly #slots: Map<Variable, Slot<Row>> = new Map();

  row(variable: RowVariable): Slot<Row> {
    let slot = this.#slots.get(variable);
    if (!slot) this.#slots.set(variable, (slot = { current: [] }));
    return slot;
  }

  relation(parameter: FixParameter): Slot<Rows> {
    return this.row(parameter) as Slot<Rows>;
  }

  /** Computes the term anew only when one of its free variables has changed: a closed term, only once. */
  remembered<T>(term: Term, compute: () => T): () => T {
    const slots = [...mentionsOf(term).keys()].map((variable) => this.row(variable));
    let last: Readonly<{ bindings: readonly Row[]; result: T }> | undefined;
    return () => {
      if (!last?.bindings.every((binding, index) => binding === slots[index]?.current)) {
        last = { bindings: slots.map(({ current }) => current), result: compute() };
      }
      return last.result;
    };
  }
}

/** Computes `body` with the slot holding `row`. */
export function withRow<T>(slot: Slot<Row>, row: Row, body: () => T): T {
  const outer = slot.current;
  slot.current = row;
  const result = body();
  slot.current = outer;
  return result;
}

export function rowOf(cells: readonly Expression[], context: EvaluationContext): () => Row {
  const parts = cells.map(context.expression);
  return () => parts.map((part) => part());
}
