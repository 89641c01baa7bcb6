// npm run bench [-- SECTION… ENGINE…]. Prints Markdown tables.
import { cpus, totalmem } from "node:os";
import { startServers } from "../test/support/global-setup.js";
import { allEngines, type Engine } from "../test/support/engines.js";
import { throughAdapters } from "./adapters.js";
import { againstHandWritten } from "./by-hand.js";
import { againstClientLoop } from "./client-loop.js";
import { graphLibrary } from "./graph-library.js";
import { againstExpert } from "./jobs.js";
import { paperComparison } from "./paper.js";
import { checking, scaling } from "./processes.js";
import { againstSouffle } from "./souffle.js";

const sections: Readonly<Record<string, (engines: readonly Engine[]) => Promise<void>>> = {
  jobs: againstExpert,
  adapters: throughAdapters,
  "by-hand": againstHandWritten,
  souffle: againstSouffle,
  graph: graphLibrary,
  "client-loop": againstClientLoop,
  check: checking,
  paper: paperComparison,
  scaling,
};

const words = process.argv.slice(2);
const known: readonly string[] = [...Object.keys(sections), ...allEngines];
const unknown = words.find((word) => !known.includes(word));
if (unknown) throw new Error(`${unknown} is none of ${known.join(", ")}`);

function picked<T extends string>(all: readonly T[]): readonly T[] {
  const named = all.filter((one) => words.includes(one));
  return named.length > 0 ? named : all;
}

const stopServers = await startServers();
try {
  console.log(
    `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}`,
  );
  const engines = picked(allEngines).filter((engine) => engine !== "mariadb" || process.env.RQLC_TEST_MARIADB);
  for (const name of picked(Object.keys(sections))) await sections[name]?.(engines);
} finally {
  await stopServers();
}
