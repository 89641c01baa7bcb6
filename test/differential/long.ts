// `npm run test:long`. Each fault is shrunk, printed and saved as a regression test. The environment sets the run:
//   RQLC_FUZZ_COUNT    programs to judge (20000)        RQLC_FUZZ_SECONDS  ends the run early, after so long
//   RQLC_FUZZ_SEED     the seed (from the clock)        RQLC_FUZZ_JOBS     processes (one for each core)
//   RQLC_FUZZ_ENGINES  a list with commas (all)         RQLC_FUZZ_PLANS    ways to run a program on each engine (1 of 11)
//   RQLC_FUZZ_OUT      the folder for shrunk programs (test/differential/regressions)
import { fork } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { startServers } from "../support/global-setup.js";
import type { Share } from "./long-worker.js";
import { add, type Counts } from "./tally.js";

const pathTo = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

function setting(name: string, fallback: number): number {
  const value = Number(process.env[name] ?? fallback);
  if (!Number.isSafeInteger(value) || value < 1) throw new Error(`${name} must be a whole number above 0`);
  return value;
}

const campaign: Omit<Share, "job"> = {
  count: setting("RQLC_FUZZ_COUNT", 20_000),
  mostSeconds: setting("RQLC_FUZZ_SECONDS", Number.MAX_SAFE_INTEGER),
  seed: setting("RQLC_FUZZ_SEED", 1 + (Date.now() % 1_000_000)),
  jobs: setting("RQLC_FUZZ_JOBS", availableParallelism()),
  mostWays: setting("RQLC_FUZZ_PLANS", 1),
  engines: process.env.RQLC_FUZZ_ENGINES?.split(",") as Share["engines"],
  folder: process.env.RQLC_FUZZ_OUT ?? pathTo("regressions"),
};

// The workers run from a bundle, since tsx sets the name of every closure as it is made, which slows the compiler.
const worker = pathTo(`../../node_modules/.cache/rqlc-long-${process.pid}.mjs`);
await build({
  entryPoints: [pathTo("long-worker.ts")],
  outfile: worker,
  bundle: true,
  platform: "node",
  format: "esm",
  packages: "external",
  define: { "import.meta.url": JSON.stringify(import.meta.url) },
});

const [stopServers, started, totals] = [await startServers(), Date.now(), {} as Counts];
const seconds = () => Math.round((Date.now() - started) / 1000);
const faults = () =>
  Object.entries(totals).reduce((sum, [name, amount]) => sum + (name.startsWith("FAULT") ? amount : 0), 0);

async function run(job: number): Promise<boolean> {
  const child = fork(worker, [JSON.stringify({ ...campaign, job })], { execArgv: [] });
  child.on("message", (counts: Counts) => {
    for (const [name, amount] of Object.entries(counts)) add(totals, name, amount);
  });
  return (await once(child, "close"))[0] === 0;
}

console.log(`seed ${campaign.seed}, ${campaign.count} programs, ${campaign.jobs} processes`);
const progress = setInterval(
  () => console.log(`${totals.programs ?? 0} programs and ${faults()} faults in ${seconds()} s`),
  20_000,
);
const finished = await Promise.all(Array.from({ length: campaign.jobs }, (_, job) => run(job))).finally(stopServers);
clearInterval(progress);
rmSync(worker);
for (const name of Object.keys(totals).sort()) console.log(`${String(totals[name]).padStart(8)}  ${name}`);
console.log(`${String(seconds()).padStart(8)}  seconds`);
if (finished.includes(false) || faults() > 0) process.exitCode = 1;
