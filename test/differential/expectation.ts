// What a program must give, by the reference evaluator.
import { RqlError } from "../../src/diagnostics/error.js";
import { rejection } from "../../src/diagnostics/rejection.js";
import { evaluate, type Inputs } from "../../src/reference/evaluate.js";
import { mentionsOf } from "../../src/reference/mentions.js";
import { isOrdered } from "../../src/typecheck/nodes.js";
import { storages } from "../../src/engines/storages.js";
import { checkProgram } from "../../src/typecheck/check.js";
import type { NamedQuery, Query, Table, TypedProgram } from "../../src/typecheck/ir.js";
import { useCounts } from "../../src/typecheck/uses.js";
import { fitsInt, parseValue } from "../../src/language/parse.js";
import type { Row, ScalarType, Value } from "../../src/language/types.js";
import type { Program } from "./generator/programs.js";
import type { Cell, Data } from "./generator/tables.js";

/** Far above what a generated program needs if it ends, and low enough for every engine to be quick. */
const [mostRounds, mostRows, mostPolls, mostBits] = [60, 1500, 40, 4096];

export function checked(source: string): TypedProgram {
  const load = () => ({ error: "there are no other files" });
  const { program, diagnostics } = checkProgram(
    { path: "query.rql", text: source },
    { enforce: new Set(), strict: false, engines: storages, load },
  );
  if (!program) throw rejection(diagnostics);
  return program;
}

function valueOf(cell: Cell, type: ScalarType): Value {
  const value = cell === null ? null : parseValue(cell, type);
  if (value === undefined) throw new Error(`${cell} is not of type ${type.base}`);
  return value;
}

export function tableRows(tables: readonly Table[], data: Data): Map<Table, Row[]> {
  return new Map(
    tables.map((table) => [
      table,
      (data[table.name] ?? []).map((cells) =>
        table.columns.map(({ type }, index) => valueOf(cells[index] ?? null, type)),
      ),
    ]),
  );
}

/** Why a run may end in an error. An `endless` program is one that the reference evaluator gave up on. */
export type Failure = "overflow" | "oscillation" | "endless";

export interface Expectation {
  readonly query: NamedQuery;
  readonly params: ReadonlyMap<string, Value>;
  /** The only rows that a run may give. Without them it must end in an error. */
  readonly rows: readonly Row[] | undefined;
  /** The errors that a run may end in. With none, it must give the rows. */
  readonly failures: ReadonlySet<Failure>;
  /** The program is endless as it is written, and the optimizer must make it end. */
  readonly needsOptimizer: boolean;
}

type Outcome = Pick<Expectation, "rows" | "failures">;
type Given = Pick<Inputs, "tables" | "params">;

/** A program that outgrows the limits may be endless or merely large, so no run of it can be judged. */
export function isSetAside({ rows, failures }: Outcome): boolean {
  return !rows && failures.has("endless");
}

/** Rows as lines that can be compared: sorted, unless the query has an order. */
export function linesOf(rows: readonly Row[], query: NamedQuery): string[] {
  const cell = (_key: string, value: unknown) =>
    typeof value === "bigint" ? `${value}n` : Object.is(value, -0) ? "-0.0" : value;
  const lines = rows.map((row) => JSON.stringify(row, cell).replace(/"(-?\d+)n"/g, "$1n"));
  return isOrdered(query.body) ? lines : lines.sort();
}

/** Computes with Ints of any size, and takes `settle`'s word for the result of a `fix` that oscillates. */
function leniently(query: NamedQuery, given: Given, settle: NonNullable<Inputs["onOscillation"]>): Outcome {
  const failures = new Set<Failure>();
  const limit = new Error("limit");
  let polls = 0;
  try {
    const rows = evaluate(query, {
      ...given,
      onRound(_fix, round, size) {
        if (round > mostRounds || size > mostRows) throw limit;
      },
      poll() {
        if (++polls > mostPolls) throw limit;
      },
      onOverflow(exact) {
        failures.add("overflow");
        if (BigInt.asIntN(mostBits, exact) !== exact) throw limit;
      },
      onOscillation(one, next) {
        failures.add("oscillation");
        return settle(one, next);
      },
    });
    return { rows, failures };
  } catch (error) {
    if (error !== limit && !(error instanceof RqlError)) throw error;
    const isOverflow = error instanceof RqlError && error.kind === "database";
    return { rows: undefined, failures: failures.add(isOverflow ? "overflow" : "endless") };
  }
}

/**
 * A row that cannot reach the result need not be computed, so an overflow or an oscillation on the way leaves a run
 * two choices: the error, or the rows that do not depend on it. Where the rows do depend on it, only the error is left.
 */
function outcomeOf(query: NamedQuery, given: Given): Outcome {
  const { rows, failures } = leniently(query, given, (one) => one);
  if (!rows) return { rows, failures };
  if (rows.length > mostRows) return { rows: undefined, failures: new Set(["endless"]) };
  const isAlike = (other: Outcome) => other.rows && linesOf(other.rows, query).join() === linesOf(rows, query).join();
  const oscillates =
    failures.has("oscillation") &&
    !(
      isAlike(leniently(query, given, (_, next) => next)) &&
      isAlike(leniently(query, given, (one) => one.map(() => [])))
    );
  const overflows = rows.flat(2).some((value) => typeof value === "bigint" && !fitsInt(value));
  return { rows: oscillates || overflows ? undefined : rows, failures };
}

/** The reference skips a subquery that no row asks for. If it mentions no outer row, a plan may compute it first. */
function failuresOfClosedParts(query: NamedQuery, given: Given): ReadonlySet<Failure> {
  const arms = [...useCounts(query.body).keys()].filter(
    (node): node is Query => "columns" in node && node !== query.body && mentionsOf(node).size === 0,
  );
  const { columns, span } = query.body;
  const body: Query = { kind: "unionAll", arms, columns, category: "bag", span };
  return leniently({ ...query, body }, given, (one) => one).failures;
}

/** Whether the reference evaluator gives up on the query, within limits far below those of a run. */
export function isEndless(query: NamedQuery, given: Given): boolean {
  return isSetAside(leniently(query, given, (one) => one));
}

export function expectationOf(program: Program, data: Data): Expectation {
  const typed = checked(program.source);
  const model = program.twin ? checked(program.twin) : typed;
  const [query, modelQuery] = [typed.queries[0]!, model.queries[0]!];
  const params = new Map(typed.params.map(({ name, type }) => [name, valueOf(program.params[name] ?? null, type)]));
  const given = { tables: tableRows(model.tables, data), params };
  const { rows, failures } = outcomeOf(modelQuery, given);
  return {
    query,
    params,
    rows,
    failures: isSetAside({ rows, failures })
      ? failures
      : new Set([...failures, ...failuresOfClosedParts(modelQuery, given)]),
    needsOptimizer: model !== typed && isEndless(query, { tables: tableRows(typed.tables, data), params }),
  };
}
