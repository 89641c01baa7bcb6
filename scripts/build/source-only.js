// A generated function has no `data`, no `explain` and no source text. A bundler cannot tell, since methods of the
// runtime mention the code for those. So the entries that run only generated modules get empty functions in its place.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../project.js";

const sourceOnly = {
  "engines/postgres/driver/copy.ts": "copyRows",
  "runtime/connection/channel.ts": "insertByStatements",
  "runtime/schema/drift.ts": "driftDiagnostics",
  "runtime/steps/temporary-tables.ts": "showWith",
};

/** Takes some 15 kB off an application's bundle, most of it pg-copy-streams. */
export const withoutSourceOnly = {
  name: "without-source-only",
  setup(bundler) {
    const names = new Map(Object.entries(sourceOnly).map(([path, name]) => [join(root, "src", path), name]));
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const name = names.get(path);
      if (!name) return undefined;
      const text = readFileSync(path, "utf8");
      const declaration = new RegExp(`^(export )?(async )?function ${name}\\(.*?^}$`, "ms");
      if (!declaration.test(text)) throw new Error(`${path} no longer declares ${name}`);
      // A file with no other export goes whole, and so do the packages that it imports.
      if (text.match(/^export /gm).length === 1 && declaration.exec(text)[1])
        return { contents: `export function ${name}() {}` };
      return { loader: "ts", contents: text.replace(declaration, `$1function ${name}() {}`) };
    });
  },
};
