// Whole processes, from CSV files to a count, against Soufflé.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compiled, writeFolder, type Workload } from "./data.js";
import { inFolder, runArguments } from "./files.js";
import { inTurns, printHead, printRow, type Contestant } from "./measure.js";
import { debianPackages, wordNetNouns } from "./real-graphs.js";
import { andersen, closure, closureNonLinear, cspa } from "./workloads.js";

/** Its rows are the last number that it prints. */
function counting(program: string, ...args: string[]): Contestant {
  return () => Promise.resolve([[execFileSync(program, args, { encoding: "utf8" }).match(/\d+/g)?.at(-1)]]);
}

const linearClosure = "result(x, y) :- edges(x, y).  result(x, z) :- result(x, y), edges(y, z).";

const rules: Readonly<Record<string, string>> = {
  debian: linearClosure,
  wordnet: linearClosure,
  closure: linearClosure,
  "closure-non-linear": "result(x, y) :- edges(x, y).  result(x, z) :- result(x, y), result(y, z).",
  andersen: `result(v, o) :- addressOf(v, o).
    result(v, o) :- assign(v, w), result(w, o).
    result(v, o) :- load(v, w), result(w, p), result(p, o).
    result(p, o) :- store(v, w), result(v, p), result(w, o).`,
  cspa: `.decl values(a: number, b: number)  .decl memory(a: number, b: number)
    result(v, v), memory(v, v) :- assign(v, _).
    result(v, v), memory(v, v) :- assign(_, v).
    result(v, w) :- assign(v, w).
    result(u, w) :- assign(u, v), memory(v, w).
    result(u, w) :- result(u, v), result(v, w).
    values(v, w) :- result(u, v), result(u, w).
    values(v, w) :- result(t, v), memory(t, u), result(u, w).
    memory(v, w) :- dereference(t, v), values(t, u), dereference(u, w).`,
};

function datalog({ name, source }: Workload): string {
  const { tables } = compiled(source);
  const type = tables[0]?.columns[0]?.type.base === "Int" ? "number" : "symbol";
  const inputs = tables.map((table) => table.name);
  return [
    ...[...inputs, "result"].map((relation) => `.decl ${relation}(a: ${type}, b: ${type})`),
    ...inputs.map((table) => `.input ${table}(filename="${table}.csv", headers=true, delimiter=",")`),
    rules[name],
    ".printsize result",
  ].join("\n");
}

async function compare(workload: Workload, folder: string): Promise<void> {
  const [program, executable] = [join(folder, "query.dl"), join(folder, "query")];
  writeFolder(folder, workload);
  writeFileSync(program, datalog(workload));
  const began = performance.now();
  execFileSync("souffle", ["-j2", "-o", executable, program]);
  const compiling = (performance.now() - began) / 1000;
  const rqlc = counting(process.execPath, ...runArguments(folder));
  const [ours = NaN, interpreted = NaN, native = NaN] = await inTurns(
    rqlc,
    counting("souffle", "-j2", "-F", folder, program),
    counting(executable, "-j2", "-F", folder),
  );
  const rows = Number((await rqlc())[0]?.[0]).toLocaleString("en");
  printRow(workload.name, rows, ours, ours / interpreted, ours / native, compiling);
}

export async function againstSouffle(): Promise<void> {
  if (spawnSync("souffle", ["--version"]).error) {
    return console.log("\nNo `souffle` on the PATH: that comparison is left out.");
  }
  const [debian, wordNet] = [debianPackages(), wordNetNouns()];
  if (!debian) console.log("\nNo index of Debian's packages: run `apt-get update` to measure on that graph.");
  if (!wordNet) console.log("\nNo WordNet: install `wordnet-base` to measure on that graph.");
  const columns = ["Rows", "rqlc (s)", "Interpreter", "Compiled", "Compiling it (s)"];
  printHead("Whole processes, as ratios to Soufflé with -j2", "Work", ...columns);
  for (const workload of [debian, wordNet, closure(), closureNonLinear(), andersen(), cspa()]) {
    if (workload) await inFolder((folder) => compare(workload, folder));
  }
}
