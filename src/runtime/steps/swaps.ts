// Lets two work tables exchange their rows without a statement: later statements name the other table.
import type { BoundAction, BoundQuery, WorkTables } from "./work-tables.js";

interface Swaps {
  /** The tables must have the same columns. */
  swap(table: string, other: string): void;
  /** The action with the names that hold now. `apply` takes it in this form, since a swap may come in between. */
  resolve(action: BoundAction): BoundAction;
}

/** The work tables as a plan's steps use them. Only the plan of a recompute loop swaps any. */
export interface StepTables extends Omit<WorkTables, "load" | "loadFile"> {
  readonly swaps?: Swaps;
}

export function swappable(tables: StepTables): StepTables {
  const swapped = new Map<string, string>();
  const named = (table: string): string => swapped.get(table) ?? table;

  function renamed(query: BoundQuery): BoundQuery {
    if (swapped.size === 0) return query;
    let [sql, done] = ["", 0];
    const mentions = query.mentions.map(({ table, offset }) => {
      sql += query.sql.slice(done, offset);
      const mention = { table: named(table), offset: sql.length };
      sql += mention.table;
      done = offset + table.length;
      return mention;
    });
    return { ...query, sql: sql + query.sql.slice(done), mentions };
  }

  const swaps: Swaps = {
    swap(table, other) {
      const held = named(table);
      swapped.set(table, named(other)).set(other, held);
    },
    resolve: (action) => ({
      ...action,
      ...("table" in action && { table: named(action.table) }),
      ...("query" in action && { query: renamed(action.query) }),
    }),
  };
  return {
    // All tables are made before the first swap, and all are dropped, so their names need no change there.
    ...tables,
    swaps,
    snapshot: (copies) =>
      tables.snapshot(copies.map(({ table, query }) => ({ table: named(table), query: renamed(query) }))),
    select: (query) => tables.select(renamed(query)),
  };
}
