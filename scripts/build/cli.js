// The command line, as scripts for bin/load-cli.js. Most of a short command's time goes into loading, hence the measures
// below. Each gain is the CPU time saved on Node.js 20, where an empty script took 45 ms and `check` of one file 120 ms.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { dist, readJson, root, writeAtomically } from "../project.js";
import { bundle, defineUrl, redirect } from "./bundle.js";

/** Saves 5 ms. Commander loads child_process for subcommands in other files; here it is loaded if it is ever used. */
const lazyChildProcess = redirect("lazy-child-process", /^node:child_process$/, ({ importer }) =>
  /node_modules.commander/.test(importer)
    ? { contents: 'module.exports = new Proxy({}, { get: (_, name) => require("node:child_process")[name] });' }
    : undefined,
);

/** Saves `check` 17 ms, since loading takes time in proportion to size. Another command fails to load from it. */
const onlyCheck = redirect("only-check", /^\.\/commands\//, ({ path }) =>
  path.endsWith("/check.js") ? undefined : { external: true },
);

/**
 * Saves a run on DuckDB 140 ms, which is what loading the 180 files of @duckdb/node-api takes. The bundled copy is used
 * only where that same version is installed, and always with the installed addon.
 */
function bundledDuckdb() {
  const folder = "node_modules/@duckdb/node-api";
  if (!existsSync(join(root, folder))) return [];
  const { version, main } = readJson(`${folder}/package.json`);
  // esbuild does not follow this `require`.
  const installed = 'const installed = require("node:module").createRequire(__filename);';
  const api = `${installed}
    installed.resolve("@duckdb/node-api"); // Where it is missing, this gives the usual error.
    module.exports = installed("@duckdb/node-api/package.json").version === ${JSON.stringify(version)}
      ? require(${JSON.stringify(join(root, folder, main))})
      : installed("@duckdb/node-api");`;
  const bindings = `${installed}
    module.exports = require("node:module").createRequire(installed.resolve("@duckdb/node-api"))("@duckdb/node-bindings");`;
  return [
    redirect("bundled-duckdb", /^@duckdb\/node-api$/, () => ({ contents: api })),
    redirect("installed-duckdb-addon", /^@duckdb\/node-bindings$/, () => ({ contents: bindings })),
  ];
}

/**
 * Saves 5 ms, since the text can then be read as Latin-1. esbuild escapes strings and names, but not regular expressions.
 * An escape means the same as its character, except after a backslash or in a raw string.
 */
function asAscii(text) {
  const [unsafe] = /(?<!\\)(?:\\\\)*\\[^\0-\x7f]|\.raw`[^`]*[^\0-\x7f]/.exec(text) ?? [];
  if (unsafe) throw new Error(`cannot write the command line in ASCII: escaping would change ${unsafe}`);
  return text.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Writes one function, and then a hash of it, which ties the code cache to this very text. */
async function writeScript(name, plugins) {
  const { text } = await bundle({
    entryPoints: ["src/cli/start.ts"],
    banner: { js: `(function (require, __filename) {"use strict";\n${defineUrl}\nconst module = {};` },
    footer: { js: "return module.exports;\n})" },
    minifyWhitespace: true,
    lineLimit: 200,
    plugins: [lazyChildProcess, ...plugins],
  });
  const ascii = asAscii(text);
  writeAtomically(join(dist, name), `${ascii}//${createHash("sha256").update(ascii).digest("hex")}`);
}

export async function writeCli() {
  await Promise.all([writeScript("cli.js", bundledDuckdb()), writeScript("check.js", [onlyCheck])]);
}
