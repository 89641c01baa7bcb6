import fc from "fast-check";
import { RqlError } from "../../src/diagnostics/error.js";
import { expectationOf, tableRows } from "../differential/expectation.js";
import { programs } from "../differential/generator/programs.js";
import { databases } from "../differential/generator/tables.js";
import { usesOf } from "../../src/typecheck/uses.js";
import { Failure } from "./bottom-up.js";
import { expectedLines, filesOf } from "./compare.js";

/** Runs the generated program of one seed. Gives "agrees" or why it was not compared, and throws on other rows. */
export function tryGenerated(seed, evaluator) {
  const [program] = fc.sample(programs, { seed, numRuns: 1 });
  const [bags] = fc.sample(databases, { seed, numRuns: 1 });
  const distinct = (rows) => [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()];
  const data = Object.fromEntries(Object.entries(bags).map(([name, rows]) => [name, distinct(rows)]));
  const { query, params, rows, failures } = expectationOf(program, data);
  if (!rows || failures.size > 0) return "may fail";

  const files = filesOf(tableRows(usesOf(query).tables, data));
  const expected = expectedLines(query, rows);
  let actual;
  try {
    actual = evaluator(query, { optimize: Boolean(program.twin) || seed % 2 === 0, literals: params }, files);
  } catch (cause) {
    if (cause instanceof Failure) return "stopped by a check";
    if (cause instanceof RqlError && cause.kind === "rejected") return `refused: ${cause.diagnostics[0].message}`;
    throw new Error(`seed ${seed} failed:\n${program.source}`, { cause });
  }
  if (JSON.stringify(actual) === JSON.stringify(expected)) return expected.length > 0 ? "agrees" : "agrees on no rows";
  throw new Error(`seed ${seed} disagrees:\n${program.source}\n${JSON.stringify({ files, expected, actual })}`);
}
