// An application's minifier shortens variables, but not the names of members. The entries for PostgreSQL, whose size
// is promised, shorten these themselves, which takes 3 kB off a bundle.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../project.js";

/** Members that only the runtime's own code sets and reads, always by their written name: none that an add-on uses,
 * no column of a result, and no member of a built-in object, such as the `read` that `encodeInto` gives. */
const internalMembers = `
  accepts acquireLocks adopt affects after alone arguments assumesUtf8 atOnce before begin broken budget bytes
  catalogName cells certainToEnd channel check choices cleanup columnTypes complete copyTables countsTrusted
  createSpool creationFailure deadline difference differences direct dispose drifts encoding encodingHazard
  endProgress engine engineCode executeAll executeTogether explain failure fetchTables fixProgress gained gainedBefore
  gate handle handles hasChanged hints holds identifier identity inspect interleaves interrupt interruptible isolate
  isOneStatement isPGlite iterations jitCost keptSize lazily lenient limits listTables load loadFile mayRound members
  memo memorize memoryBytes mostPlaceholders noteWaiting nulls onLoop onOverdue onProgress onStop onWaiting openUrl
  operation ordinary ownership packageName parseArray parsed parts placeholder plan pollsClock preempt prepares
  processId readCommitted resources rowsWhenAnalyzed runInterruptibly schemasAreDatabases schemes seconds
  selectFromCsv simpleProtocol sink skipped stopForSize stopsRun supervisor temporaryBytes temporaryTables textual
  throwIfStopped transaction transactOnce typeId urlForm usedIn visible wanted whyUnbounded withinGrace withSettings
  workTables wrap writes`
  .trim()
  .split(/\s+/);

/** These declare what a generated module, the application or pg shares with the runtime. */
const sharedShapes = [
  "codegen/plan/plan.ts",
  "diagnostics/diagnostic.ts",
  "engines/postgres/driver/internals.ts",
  "language/types.ts",
  "library/types.ts",
  "runtime/compiled.ts",
  "runtime/driver.ts",
];

/** Options for esbuild. A name that has come to be shared is left alone, since the other side keeps it too. */
export function shortNames() {
  const shared = sharedShapes.map((path) => readFileSync(join(root, "src", path), "utf8")).join("\n");
  const isShared = (name) => new RegExp(`(^ +|[{;] )(readonly )?${name}\\??[:(]`, "m").test(shared);
  const names = internalMembers.filter((name) => !isShared(name));
  return { mangleProps: new RegExp(`^(${names.join("|")})$`), mangleQuoted: true };
}
