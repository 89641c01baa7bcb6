// Every bundle is CommonJS, and `import` goes through a thin wrapper, so both kinds of caller share one copy.
import { build } from "esbuild";
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { dist, readJson, root, writeAtomically } from "../project.js";
import { bundledDuckdb } from "./duckdb-plugin.js";

const manifest = readJson("package.json");
const errorModule = join(root, "src/diagnostics/error.js");
const prelude = '"use strict";\nconst importMetaUrl = require("node:url").pathToFileURL(__filename).href;';

/** The entries of the library, by their name in dist/. */
export const libraryEntries = { index: "src/index.ts", core: "src/library/core.ts", runtime: "src/library/runtime.ts" };

/** Keeps RqlError out of each entry's bundle, so that `instanceof` holds whichever entry threw. */
const oneErrorClass = {
  name: "one-error-class",
  setup(bundler) {
    bundler.onResolve({ filter: /\/error\.js$/ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path) === errorModule ? { path: "./error.cjs", external: true } : undefined,
    );
  },
};

async function bundle(entry, options = {}) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    write: false,
    platform: "node",
    target: "node20",
    format: "cjs",
    mainFields: ["module", "main"],
    external: [...Object.keys(manifest.optionalDependencies), "vscode-*"], // Bundling the latter would slow every command.
    supported: { "dynamic-import": false }, // `require` is as lazy, and needs no ES module loader.
    define: { "import.meta.url": "importMetaUrl" },
    banner: { js: prelude },
    logLevel: "error",
    ...options,
  });
  return outputFiles[0].text;
}

async function writeBundle(name, entry, options) {
  writeAtomically(join(dist, name), await bundle(entry, options));
}

/** Commander loads child_process for subcommands in other files, which rqlc does not have. */
const commanderWithoutSpawn = {
  name: "commander-without-spawn",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /node_modules.commander/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

const withoutOtherCommands = {
  name: "without-other-commands",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/commands\// }, ({ path }) =>
      path.endsWith("/check.js") ? undefined : { external: true },
    );
  },
};

/** A script for bin/load-cli.js: one function in ASCII, and then a hash of it. */
async function writeCli(name, plugin) {
  const text = await bundle("src/cli/start.ts", {
    banner: { js: `(function (require, __filename) {${prelude}\nconst module = {};` },
    footer: { js: "return module.exports;\n})" },
    minifyWhitespace: true,
    lineLimit: 200,
    plugins: [commanderWithoutSpawn, plugin],
  });
  // esbuild escapes strings and names, but not regular expressions.
  const ascii = text.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  writeAtomically(join(dist, name), `${ascii}//${createHash("sha256").update(ascii).digest("hex")}`);
}

async function bundleLibraryEntry([name, entry]) {
  await writeBundle(`${name}.cjs`, entry, { plugins: [oneErrorClass] });
  const names = Object.keys(createRequire(import.meta.url)(join(dist, `${name}.cjs`)));
  const wrapper = `import entry from "./${name}.cjs";\n\nexport const { ${names.join(", ")} } = entry;\n`;
  writeAtomically(join(dist, `${name}.mjs`), wrapper);
}

export async function writeBundles() {
  // This covers child.js and the declarations: an ES module may import CommonJS types, but not the other way round.
  writeAtomically(join(dist, "package.json"), '{ "type": "commonjs" }\n');
  await writeBundle("error.cjs", "src/diagnostics/error.ts");
  await Promise.all([
    writeCli("cli.js", bundledDuckdb),
    writeCli("check.js", withoutOtherCommands),
    writeBundle("child.js", "src/library/node/child.ts"),
    ...Object.entries(libraryEntries).map(bundleLibraryEntry),
  ]);
}
