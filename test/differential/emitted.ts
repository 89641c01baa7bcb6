// The statement that `rqlc emit` prints, pasted into a client.
import { compile, RqlError, type CompileOptions, type ParamValue } from "../../src/index.js";
import { parseValue } from "../../src/language/parse.js";
import type { ResultLayout } from "../../src/language/result.js";
import { showType, type Column, type Row, type ScalarType, type Value } from "../../src/language/types.js";
import type { Scratch } from "./scratch.js";

/** A program, and what it is called with. */
export interface Call {
  readonly source: string;
  readonly columns: readonly Column[];
  readonly layout: ResultLayout;
  readonly params: ReadonlyMap<string, ParamValue>;
  readonly optimize: boolean;
  /** In seconds. */
  readonly timeout: number;
}

const booleans: Readonly<Record<string, boolean>> = { t: true, f: false, true: true, false: false, 1: true, 0: false };

/** Reads a cell as a person would, with none of the runtime's decoders. */
function valueOf(cell: unknown, type: ScalarType): Value {
  if (cell === null) return null;
  if (Array.isArray(cell) && type.base === "List") return cell.map((item) => valueOf(item, type.element));
  const text = String(cell);
  let value: Value | undefined;
  if (type.base === "Bool") value = booleans[text];
  else if (type.base === "List" && type.element.base === "Bool") value = valueOf(JSON.parse(text), type);
  // SQLite turns an Int that overflows into a REAL, whose digits may well spell an Int.
  else if (type.base !== "Int" || typeof cell !== "number" || Number.isSafeInteger(cell))
    value = parseValue(text, type);
  if (value === undefined) throw new Error(`the statement gave \`${text}\` for ${showType(type)}`);
  return value;
}

/** `isExact` is false where `emit` warns that SQLite's own SQL may round, or change only ASCII letters. */
export async function emittedRows(
  scratch: Pick<Scratch, "engine" | "query">,
  call: Call,
  form: Pick<CompileOptions, "subquery" | "assumeSettings"> = {},
): Promise<{ rows: Row[]; isExact: boolean }> {
  const { source, columns, params, optimize, timeout } = call;
  const { engine: dialect } = scratch;
  const { sql, warnings } = compile(source, {
    dialect,
    enforce: "none",
    optimize,
    params: Object.fromEntries(params),
    ...form,
  });
  const cells = await scratch.query(sql, timeout);
  return {
    rows: cells.map((row) => columns.map(({ type }, index) => valueOf(row[index], type))),
    isExact: dialect !== "sqlite" || !warnings.some(({ message }) => message.includes("`rqlc run` is exact")),
  };
}

/**
 * Whether the error refuses one statement as documented: PostgreSQL and DuckDB have one for every `fix`, and elsewhere
 * the refusal blames only properties that the program violates. Emitted SQLite cannot order Lists of fractions either.
 */
export function isProperRefusal(error: unknown, engine: string, violated: readonly string[]): boolean {
  if (!(error instanceof RqlError) || error.kind !== "rejected") return false;
  if (engine === "postgres" || engine === "duckdb") return false;
  const { message, diagnostics } = error;
  if (!diagnostics.every(({ code }) => code === "dialect")) return false;
  if (engine === "sqlite" && message.includes("cannot order lists of")) return true;
  const blamed = [...message.matchAll(/\b(P\d) \([a-z-]+\)/g)].map(([, code]) => code!);
  return message.includes("has no single statement") && blamed.every((code) => violated.includes(code));
}
