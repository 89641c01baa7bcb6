import fc from "fast-check";
import { storages, type Engine } from "./engines.js";
import { expectationOf, isSetAside } from "./expectation.js";
import { programs } from "./generator/programs.js";
import type { Data } from "./generator/tables.js";
import { canRead, judge, timeouts, type Case, type Fault } from "./judge.js";

export interface Finding extends Case {
  readonly fault: Fault;
}

/** For the program, and then again for its data. */
const mostMilliseconds = 10_000;

/** The smallest case with a fault of the same kind, on the same engine and in the same way. */
export async function shrink(engine: Engine, found: Finding): Promise<Finding> {
  const { way, kind } = found.fault;
  // Each try that keeps an endless run waits for the whole timeout.
  const timeout = kind === "stopped" ? 1 : timeouts.ample;
  let deadline = Date.now() + mostMilliseconds;
  let smallest = found;
  const passes = async (change: Partial<Case>): Promise<boolean> => {
    const candidate = { ...smallest, ...change };
    if (Date.now() > deadline || !canRead(way, candidate.storage)) return true;
    const expectation = expectationOf(candidate.program, candidate.data);
    if (isSetAside(expectation)) return true;
    const verdict = await judge(engine, { ...candidate, expectation }, way, timeout);
    if (typeof verdict === "string" || verdict.kind !== kind) return true;
    smallest = { ...candidate, fault: verdict };
    return false;
  };

  const passed = new Set<string>();
  const property = fc.asyncProperty(programs, async (program) => {
    const key = JSON.stringify(program);
    if (!passed.has(key) && !(await passes({ program }))) return false;
    passed.add(key);
    return true;
  });
  await fc.check(property, { examples: [[found.program]], numRuns: 1 });

  deadline = Date.now() + mostMilliseconds;
  const isRead = ([table]: readonly [string, unknown]) => smallest.program.source.includes(`table ${table}(`);
  smallest = { ...smallest, data: Object.fromEntries(Object.entries(smallest.data).filter(isRead)) };
  for (const [table, { length }] of Object.entries(smallest.data)) {
    for (let index = length - 1; index >= 0; index--) {
      const data: Data = { ...smallest.data, [table]: smallest.data[table]!.toSpliced(index, 1) };
      await passes({ data });
    }
  }
  for (const storage of storages.slice(0, storages.indexOf(smallest.storage)).reverse()) await passes({ storage });
  return smallest;
}

/** A finding as a file for the folder of regressions: the program, under comments that hold the rest. */
export function regressionText({ program, data, storage, fault }: Finding): string {
  const { engine, way, detail } = fault;
  const inputs = { data, params: program.params, ...(program.twin && { twin: program.twin }), storage };
  const header = [
    `${engine}, ${storage} tables, ${way.entry}, ${way.strategy}, ${way.optimize ? "optimized" : "not optimized"}:`,
    ...detail.split("\n").slice(0, 6),
    `inputs: ${JSON.stringify(inputs)}`,
  ];
  return `${header.map((line) => `# ${line}\n`).join("")}${program.source}\n`;
}

export function readRegression(source: string): Case {
  const {
    data = {},
    params = {},
    twin,
    storage = "native",
  } = JSON.parse(/^# inputs: (.*)$/m.exec(source)?.[1] ?? "{}");
  return { program: { source, params, twin }, data, storage };
}
