// Saves V8's bytecode for the command line. V8 compiles a function when it is first called, so commands are run first.
import { Writable } from "node:stream";
import { join } from "node:path";
import { loadCli } from "../../bin/load-cli.js";
import { root, writeAtomically } from "../project.js";

const program = join(root, "scripts/build/warm-up.rql");
const check = ["check", program];
const emit = ["emit", program, "--dialect", "duckdb"];

async function saveCacheAfter(...calls) {
  const { cli, cachePath, createCache } = loadCli(calls[0][0]);
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const host = { stdout: nowhere, stderr: nowhere, env: {}, interruption: () => new AbortController().signal };
  for (const args of calls) {
    const code = await cli.main(args, host);
    // A run fails with 3 where DuckDB is not installed, which only leaves less in the cache.
    if (code !== 0 && !(args[0] === "run" && code === 3)) throw new Error(`rqlc ${args.join(" ")} exited with ${code}`);
  }
  writeAtomically(cachePath, createCache());
}

if (process.argv[2] === "check") await saveCacheAfter(check);
else await saveCacheAfter(emit, ["run", program, "--data", join(root, "scripts/build"), "--format", "csv"]);
