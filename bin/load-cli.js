// Loads the bundled command line with the bytecode that the build saved, which takes 85 ms of CPU time off a check and
// 150 ms off a run. Under another version of Node.js the bytecode is not used, and the command is only slower.
const { existsSync, readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { Script } = require("node:vm");

const dist = join(__dirname, "..", "dist");

function readCache(path, header) {
  if (!existsSync(path)) return undefined;
  const cache = readFileSync(path);
  return header.equals(cache.subarray(0, header.length)) ? cache.subarray(header.length) : undefined;
}

/** `check` has a bundle without the other commands. scripts/build/cli.js writes both. */
function loadCli(command) {
  const name = command === "check" ? "check" : "cli";
  const bundlePath = join(dist, `${name}.js`);
  if (!existsSync(bundlePath)) {
    console.error("error: rqlc is not built. Run `npm ci` in its folder.");
    process.exit(2);
  }
  const source = readFileSync(bundlePath, "latin1"); // It is all ASCII, and this is the quickest decoding.
  // V8 compares only the length of the source, so a cache opens with the hash that ends its bundle.
  const header = Buffer.from(`${process.version} ${process.platform} ${process.arch} ${source.slice(-64)}`.padEnd(256));
  const cachePath = join(dist, `${name}.cache`);
  const script = new Script(source, { filename: bundlePath, cachedData: readCache(cachePath, header) });
  return {
    cli: script.runInThisContext()(createRequire(bundlePath), bundlePath),
    cachePath,
    usesCache: script.cachedDataRejected === false,
    createCache: () => Buffer.concat([header, script.createCachedData()]),
  };
}

module.exports = { loadCli };
