// Runs one program on an engine in each way that a user can, and compares the outcome with the expected one.
import { RqlError, type RunOptions } from "../../src/index.js";
import { usesOf } from "../../src/typecheck/uses.js";
import type { Row } from "../../src/language/types.js";
import { emittedRows, isProperRefusal } from "./emitted.js";
import type { Engine, Storage } from "./engines.js";
import { checked, linesOf, type Expectation, type Failure } from "./expectation.js";
import { moduleRows } from "./generated-module.js";
import type { Program } from "./generator/programs.js";
import type { Data, TestedEngine } from "./generator/tables.js";
import { TimedOut } from "./scratch.js";

export interface Case {
  readonly program: Program;
  readonly data: Data;
  readonly storage: Storage;
}

export interface Trial extends Case {
  readonly expectation: Expectation;
}

export interface Way {
  readonly entry: "run" | "emit" | "module";
  readonly strategy: NonNullable<RunOptions["strategy"]>;
  readonly optimize: boolean;
}

export interface Fault {
  readonly engine: TestedEngine;
  readonly way: Way;
  /** The same for faults that are likely to have one cause. */
  readonly kind: string;
  readonly detail: string;
}

/** What a run came to, where that is no fault. */
export type Pass = "right rows" | "rightly failed" | "properly refused" | "inexact, as emit had warned";

/** Neighbours differ, so that a few in a row make a fair sample. Their number is prime, so any stride reaches all. */
const allWays: readonly Way[] = (
  [
    ["run", "auto", true],
    ["emit", "single", true],
    ["run", "iterate", false],
    ["module", "auto", true],
    ["run", "single", true],
    ["emit", "single", false],
    ["run", "iterate", true],
    ["module", "iterate", false],
    ["run", "single", false],
    ["module", "single", true],
    ["run", "auto", false],
  ] as const
).map(([entry, strategy, optimize]) => ({ entry, strategy, optimize }));

/** Only `run` reads loaded tables. */
export function canRead({ entry }: Way, storage: Storage): boolean {
  return entry === "run" || storage !== "loaded";
}

/** The ways to run a trial, starting from any of them. Without a `fix` there is nothing for a strategy to decide. */
export function waysFor({ storage, expectation }: Trial, first: number = 0): Way[] {
  const hasFix = usesOf(expectation.query).fixes.length > 0;
  const ways = allWays.filter(
    (way) => canRead(way, storage) && (hasFix || way.entry === "emit" || way.strategy === "auto"),
  );
  return ways.map((_, index) => ways[(first + index) % ways.length]!);
}

/** In seconds: far above what a generated program needs, and enough for most of those that may never end but do. */
export const timeouts = { ample: 15, brief: 0.25 };

function without(lines: readonly string[], others: readonly string[]): string[] {
  const left = [...others];
  return lines.filter((line) => !left.includes(line) || !left.splice(left.indexOf(line), 1));
}

function difference(got: readonly string[], wanted: readonly string[]): string | undefined {
  if (got.join("\n") === wanted.join("\n")) return undefined;
  const [missing, extra] = [without(wanted, got), without(got, wanted)];
  const few = (lines: readonly string[]) => lines.slice(0, 6).join(" ") || "none";
  if (missing.length + extra.length === 0) return `order: ${few(got)}, not ${few(wanted)}`;
  return `${got.length} rows for ${wanted.length}; missing: ${few(missing)}; extra: ${few(extra)}`;
}

function isStop(error: unknown): boolean {
  return error instanceof TimedOut || (error instanceof RqlError && error.kind === "stopped");
}

function faultOf(error: unknown): Pick<Fault, "kind" | "detail"> {
  const { message, stack } = error as Error;
  if (isStop(error)) return { kind: "stopped", detail: message };
  const kind = message
    .split("\n")[0]!
    .replace(/(["'`]).*\1|(?<!P)\d+/g, "_")
    .slice(0, 90);
  return { kind, detail: error instanceof TypeError || error instanceof RangeError ? stack! : message };
}

function allowedFailures({ failures, needsOptimizer }: Expectation, { optimize, strategy }: Way): ReadonlySet<Failure> {
  // Not every engine has a single statement that keeps only the best rows.
  return needsOptimizer && (!optimize || strategy === "single") ? new Set([...failures, "endless"]) : failures;
}

async function rowsOf(
  engine: Engine,
  trial: Trial,
  way: Way,
  timeout: number,
): Promise<{ rows: Row[]; isExact?: boolean }> {
  const { params } = trial.expectation;
  const { entry, strategy, optimize } = way;
  const database = await engine.holding(trial.data, trial.storage);
  const source = await engine.declaring(trial.program.source);
  const query = source === trial.program.source ? trial.expectation.query : checked(source).queries[0]!;
  if (entry === "run") return { rows: await database.run(query, { strategy, optimize, timeout, params }) };
  const call = {
    source,
    columns: query.body.columns,
    layout: query.layout,
    params,
    optimize,
    timeout,
  };
  return entry === "emit"
    ? emittedRows(engine.scratch, call)
    : { rows: await moduleRows(engine.scratch, call, strategy) };
}

async function recover(engine: Engine, { program, data, storage }: Case, way: Way): Promise<void> {
  await engine.reconnect().catch((cause: unknown) => {
    const inputs = JSON.stringify({ data, params: program.params, storage, ...way });
    throw new Error(`${engine.name} is gone after this program:\n# inputs: ${inputs}\n${program.source}`, { cause });
  });
}

export async function judge(engine: Engine, trial: Trial, way: Way, timeout = timeouts.ample): Promise<Pass | Fault> {
  const { query, rows: wanted } = trial.expectation;
  const failures = allowedFailures(trial.expectation, way);
  const mayNeverEnd = failures.has("oscillation") || failures.has("endless");
  const fault = (found: Pick<Fault, "kind" | "detail">): Fault => ({ engine: engine.name, way, ...found });
  try {
    const { rows, isExact = true } = await rowsOf(engine, trial, way, mayNeverEnd ? timeouts.brief : timeout);
    const lines = linesOf(rows, query);
    if (!wanted) {
      const detail = `${lines.length} rows in place of an error for ${[...failures].join(" or ")}: ${lines.slice(0, 6).join(" ")}`;
      return fault({ kind: "no error", detail });
    }
    const detail = difference(lines, linesOf(wanted, query));
    if (!detail) return "right rows";
    return isExact ? fault({ kind: "wrong rows", detail }) : "inexact, as emit had warned";
  } catch (error) {
    const violated = usesOf(query).fixes.flatMap(({ violations }) => violations.map(({ code }) => code));
    if (way.strategy === "single" && isProperRefusal(error, engine.name, violated)) return "properly refused";
    const { message } = error as Error;
    if (way.entry !== "emit" && (isStop(error) || message.includes("was lost"))) await recover(engine, trial, way);
    const isAllowed = isStop(error) ? mayNeverEnd : failures.has("overflow") && /overflow|out of range/i.test(message);
    return isAllowed ? "rightly failed" : fault(faultOf(error));
  }
}
