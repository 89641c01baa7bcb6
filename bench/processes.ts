// Whole processes: against an empty script, and against itself at ten times the size.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { paperQuery, times, writeFolder, type Workload } from "./data.js";
import { command, inFolder, runArguments } from "./files.js";
import { inTurns, printHead, printRatio, printRow, ratioColumns, type Contestant } from "./measure.js";
import { andersen, closureOfBlocks, cspa } from "./workloads.js";

export async function checking(): Promise<void> {
  printHead("Checking files", "Work", ...ratioColumns);
  const node =
    (...args: string[]): Contestant =>
    () => {
      execFileSync(process.execPath, args);
      return Promise.resolve([]);
    };
  await inFolder(async (folder) => {
    const check = (count: number): Contestant => {
      const files = join(folder, String(count));
      mkdirSync(files);
      times(count, (index) => writeFileSync(join(files, `${index}.rql`), paperQuery("shortest-paths")));
      return node(command, "check", files);
    };
    writeFileSync(join(folder, "empty.js"), "");
    printRatio(["one file, against an empty script"], await inTurns(check(1), node(join(folder, "empty.js"))));
    printRatio(["1,000 files, against 100"], await inTurns(check(1000), check(100)));
  });
}

async function measured(workload: Workload): Promise<[rows: number, seconds: number, megabytes: number]> {
  return inFolder(async (folder) => {
    writeFolder(folder, workload);
    const probe = join(folder, "peak.cjs");
    writeFileSync(
      probe,
      `process.on("exit", () => require("fs").writeSync(2, String(process.resourceUsage().maxRSS)));`,
    );
    let [rows, kilobytes] = [NaN, NaN];
    const [seconds = NaN] = await inTurns(() => {
      const { stdout, stderr } = spawnSync(process.execPath, ["-r", probe, ...runArguments(folder)], {
        encoding: "utf8",
      });
      [rows, kilobytes] = [Number(stdout.match(/\d+/)?.[0]), Number(stderr)];
      return Promise.resolve([[rows]]);
    });
    return [rows, seconds, kilobytes / 1024];
  });
}

export async function scaling(): Promise<void> {
  const columns = ["Rows", "Seconds", "Peak MB", "Rows grew", "Time grew", "Memory grew"];
  printHead("Whole processes at ten times the size", "Work", ...columns);
  for (const [make, scale] of [
    [closureOfBlocks, 1],
    [andersen, 0.1],
    [cspa, 1],
  ] as const) {
    const [small, large] = [await measured(make(scale)), await measured(make(scale * 10))];
    const growth = large.map((value, index) => value / (small[index] ?? NaN));
    printRow(make(scale).name, large[0].toLocaleString("en"), large[1], large[2], ...growth);
  }
}
