// Functions and methods that an entry never needs. A bundler cannot tell, since the rest of the runtime mentions them. So the entry
// gets empty functions in their place.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../project.js";

/**
 * A generated function has no `data`, no `explain`, no progress line and no source text to put a hint on. Takes some 15 kB off an
 * application's bundle, most of it pg-copy-streams.
 */
const sourceOnly = [
  ["engines/postgres/driver/copy.ts", "copyRows"],
  ["engines/postgres/connection.ts", "listTables"],
  ["runtime/connection/channel.ts", "insert"],
  ["runtime/limits/supervisor.ts", "#report"],
  ["runtime/schema/drift.ts", "driftFindings", "spellingHints", "tableHints", "tableNames", "typeHints"],
  ["runtime/steps/iterate.ts", "runTimedLoop"],
  ["runtime/steps/temporary-tables.ts", "showWith", "load"],
];

/** These do nothing unless a connection sets the member, as only some engines do. Takes off 1 kB. */
const byMember = {
  atOnce: ["runtime/run/at-once.ts", "runAtOnce"],
  pollsClock: ["runtime/run/choose-plan.ts", "timedTrial"],
  whyUnbounded: ["runtime/run/choose-plan.ts", "whyIterationIsForced", "forcedIteration"],
};

function emptied(text, path, name) {
  const declaration = new RegExp(`^(export )?(async )?function(\\*?) ${name}\\(.*?^}$`, "ms");
  const method = new RegExp(`^( +)(async )?${name}\\([^\\n]*\\{$.*?^\\1}`, "ms");
  if (method.test(text)) return text.replace(method, `$1${name}() {}`);
  if (!declaration.test(text)) throw new Error(`${path} no longer declares ${name}`);
  // A file with no other export goes whole, and so do the packages that it imports.
  if (text.match(/^export /gm).length === 1 && declaration.exec(text)[1]) return `export function ${name}() {}`;
  return text.replace(declaration, `$1function$3 ${name}() {}`);
}

function without(functions) {
  return {
    name: "without-unreached",
    setup(bundler) {
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const names = functions.flatMap(([file, ...some]) => (join(root, "src", file) === path ? some : []));
        if (names.length === 0) return undefined;
        const contents = names.reduce((text, name) => emptied(text, path, name), readFileSync(path, "utf8"));
        return { loader: "ts", contents };
      });
    },
  };
}

export const withoutSourceOnly = without(sourceOnly);

/** For the entry of one engine. Only PostgreSQL's, whose size is promised, is searched for members that it never sets. */
export function withoutUnreachedOn(engine) {
  if (engine !== "postgres") return withoutSourceOnly;
  const folder = join(root, "src/engines", engine);
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const source = files.map((file) => readFileSync(join(folder, file), "utf8")).join("\n");
  const unset = Object.entries(byMember).flatMap(([member, functions]) => (source.includes(member) ? [] : [functions]));
  return without([...sourceOnly, ...unset]);
}
