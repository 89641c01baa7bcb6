// The library's entries. Each is CommonJS, and `import` goes through a wrapper, so both kinds of caller share one copy.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { dist, root, writeAtomically } from "../project.js";
import { compact } from "./compact.js";
import { asModule, bundle, driverPackages, externals, redirect } from "./bundle.js";
import { inlined } from "./inline.js";
import { shortNames } from "./short-names.js";
import { withoutSourceOnly, withoutUnreachedOn } from "./unreached.js";

/** The sources of the public declarations, by their name in dist/. */
export const libraryEntries = {
  index: "src/index.ts",
  core: "src/library/core.ts",
  runtime: "src/library/runtime.ts",
  adapters: "src/library/adapters/index.ts",
};

/** These hold native addons, which an application's bundler cannot take in. */
const addons = ["better-sqlite3", "@duckdb/node-api"];

/** An entry with every engine lets a bundler take in only pg, which adds 86 kB. mysql2 would add ten times that. */
const bundledWithEveryEngine = ["pg"];

/** A URL needs only pg's Client. Without its pool and its native client, an application's bundle is 17 kB smaller. */
const pgClient = "pg/lib/client.js";

/** package.json asks for the version that pg itself loads, so a bundle with pg gets it for nothing and saves 1.7 kB. */
const sharedWithPg = ["postgres-array"];

const requireBuilt = createRequire(join(dist, "package.json"));

/**
 * Keeps RqlError in a file of its own, so that it is one class whichever entry threw it. All imports go through one
 * module, since esbuild would otherwise write a `require` for each.
 */
const sharedError = redirect(
  "shared-error",
  /\/error\.js$/,
  ({ path, resolveDir }) =>
    resolve(resolveDir, path) === join(root, "src/diagnostics/error.js")
      ? { path: "error", contents: 'export const { RqlError } = require("./error.cjs");' }
      : undefined,
  { required: false },
);

/**
 * Decides which driver packages an application's bundler sees. A `require` inside `try` is bundled if the package is
 * installed, and is no error if not. Every other package is looked up from the bundle's folder when a URL needs it.
 */
function driversFor(bundled) {
  const filter = new RegExp(`^(${driverPackages.join("|")})(/|$)`);
  const load = (path) =>
    bundled.includes(filter.exec(path)[1])
      ? `try { module.exports = require(${JSON.stringify(path)}); } catch (error) { throw error; }`
      : `module.exports = require("node:module").createRequire(__filename)(${JSON.stringify(path)});`;
  const resolve = ({ path }) => (path === pgClient ? { path, external: true } : { contents: load(path) });
  return redirect("driver", filter, resolve, { required: false });
}

/** Puts a plain `require` in the place of the one import of pg, which then needs none of esbuild's helpers. */
const onlyPgClient = {
  name: "only-pg-client",
  setup(bundler) {
    bundler.onLoad({ filter: /engines.postgres.driver.dial\.ts$/ }, ({ path }) => {
      const [before, after] = readFileSync(path, "utf8").split('(await import("pg")).default');
      if (after === undefined) throw new Error(`${path} no longer imports pg`);
      const load = `{ try { return { Client: require("${pgClient}") }; } catch (error) { throw error; } }`;
      return { loader: "ts", contents: before + load + after };
    });
  },
};

/**
 * A driver's index loads the rest of the driver on first use. The wrapper that esbuild puts around each such module adds
 * 5 kB to an application's bundle, and 20 kB with every engine. So in the runtime's entries the imports are static.
 */
const eagerDriver = {
  name: "eager-driver",
  setup(bundler) {
    bundler.onLoad({ filter: /engines.\w+.driver.index\.ts$/ }, ({ path }) => {
      const imports = [];
      const body = readFileSync(path, "utf8").replace(/\(await import\(("[^"]+")\)\)\.(\w+)/g, (_, module, name) => {
        imports.push(`import { ${name} as eager${imports.length} } from ${module};`);
        return `eager${imports.length - 1}`;
      });
      return { loader: "ts", contents: imports.join("") + body };
    });
  },
};

const errorEntry = `import { RqlError } from "./diagnostics/error.js";
  module.exports = { RqlError };`;

function fromText(contents) {
  return { stdin: { contents, resolveDir: join(root, "src") } };
}

/** `drivers` is null for an entry that must run without Node.js. */
async function writeEntry(name, source, drivers, ...plugins) {
  const { text, externals: loaded } = await bundle({
    ...source,
    external: [...externals, "./error.cjs", ...(drivers?.includes("pg") ? sharedWithPg : [])],
    plugins: [sharedError, driversFor(drivers ?? []), onlyPgClient, ...plugins],
  });
  const needed = loaded.filter((path) => path !== "./error.cjs");
  if (drivers === null && needed.length > 0) throw new Error(`dist/${name}.cjs must not need ${needed.join(", ")}`);
  if (plugins.includes(eagerDriver) && text.includes("__esm("))
    throw new Error(`dist/${name}.cjs still has a lazy import`);
  const isForModules = name.includes("runtime") || name.startsWith("add-on");
  const compacted = isForModules ? compact(text) : text;
  writeAtomically(
    join(dist, `${name}.cjs`),
    asModule(name === "runtime-postgres" ? await inlined(compacted) : compacted),
  );
  // With RqlError taken from its own file, a bundler leaves out an entry that is imported only for that.
  const names = Object.keys(requireBuilt(`./${name}.cjs`)).filter((exported) => exported !== "RqlError");
  const wrapper = `export { RqlError } from "./error.cjs";\nexport { ${names.join(", ")} } from "./${name}.cjs";\n`;
  writeAtomically(join(dist, `${name}.mjs`), wrapper);
}

/** The table in src/engines/drivers.ts. */
async function loadDrivers() {
  const module = {};
  const { text } = await bundle({ entryPoints: ["src/engines/drivers.ts"] });
  new Function("module", "require", "__filename", asModule(text))(module, requireBuilt, join(dist, "drivers.cjs"));
  return module.exports.drivers;
}

/** A version of `rqlc/runtime` whose `execute` runs on the given platform. `executeSync` is for SQLite's own entry. */
function runtimeOn(engines, imports, platform, executeSync) {
  const reader = engines.length === 1 ? "readEngineModule" : "readAnyModule";
  const defined = `defineOn(execute, { ${engines} }, ${reader}, name, plans)`;
  // Written as CommonJS, it needs none of esbuild's helpers for exports.
  const source = fromText(`${imports.join("\n")}
    import { executeOn } from "./library/execute.js";
    import { ${reader} } from "./library/modules/format.js";
    import { refuseSync, withSync } from "./library/sync.js";
    import { defineOn } from "./library/define.js";
    import { RqlError } from "./diagnostics/error.js";
    import { perform } from "./runtime/task.js";
    const platform = ${platform};
    const execute = async (...args) => perform(executeOn(platform, ${reader}, ...args));
    const define = (name, plans) => ${String(engines) === "sqlite" ? `withSync(${defined}, plans, ${executeSync})` : defined};
    module.exports = { RqlError, define, execute };`);
  return String(engines) === "postgres" ? { ...source, ...shortNames() } : source;
}

function portableRuntime(engines) {
  const imports = engines.map((name) => `import { ${name} } from "./engines/${name}/runtime.js";`);
  return runtimeOn(
    engines,
    [...imports, 'import { portablePlatform } from "./runtime/platform.js";'],
    `portablePlatform({ ${engines} })`,
    "refuseSync",
  );
}

/** Engines that share a package, as MariaDB and MySQL do, take each other's URLs. Of the rest, only the data is kept. */
function nodeRuntime(engine, drivers) {
  const imports = [
    `import { ${engine} } from "./engines/${engine}/runtime.js";`,
    'import { refusingDriver } from "./library/node/refusing-driver.js";',
    'import { nodePlatform } from "./node/platform.js";',
  ];
  if (engine === "sqlite") imports.push('import { executeSync } from "./library/node/execute-sync.js";');
  const table = Object.entries(drivers).map(([name, driver]) => {
    if (driver.packageName !== drivers[engine].packageName) {
      const data = JSON.stringify({ ...driver, selectFromCsv: undefined });
      return `${name}: refusingDriver("${engine}", "${name}", ${data})`;
    }
    imports.push(`import { ${name} as ${name}Driver } from "./engines/${name}/driver/index.js";`);
    return `${name}: ${name}Driver`;
  });
  return runtimeOn([engine], imports, `nodePlatform({ ${engine} }, { ${table} })`, "executeSync");
}

/** One entry for each file of src/library/add-ons. */
function writeAddOns() {
  const names = readdirSync(join(root, "src/library/add-ons")).map((file) => file.replace(/\.ts$/, ""));
  const source = (name) =>
    fromText(`import { addOn } from "./library/add-ons/${name}.js"; module.exports = { addOn };`);
  for (const extension of ["d.cts", "d.mts"])
    writeAtomically(
      join(dist, `add-on.${extension}`),
      "/** For generated modules. */\nexport declare const addOn: object;\n",
    );
  return names.filter((name) => name !== "index").map((name) => writeEntry(`add-on-${name}`, source(name), null));
}

/** Its ES module is no wrapper, so that a bundler can leave out the adapters that an application does not use. */
async function writeAdapters() {
  const error = redirect("error", /diagnostics\/error\.js$/, () => ({ path: "./error.cjs", external: true }));
  for (const [format, file] of Object.entries({ cjs: "adapters.cjs", esm: "adapters.mjs" })) {
    const { text, externals: loaded } = await bundle({
      entryPoints: [libraryEntries.adapters],
      format,
      plugins: [error],
    });
    if (loaded.length > 1) throw new Error(`dist/${file} must need no package, and needs ${loaded.join(", ")}`);
    writeAtomically(join(dist, file), format === "cjs" ? asModule(text) : text);
  }
}

export async function writeLibrary() {
  // The type covers the child's script and the declarations: an ES module may import CommonJS types, but not the reverse.
  writeAtomically(join(dist, "package.json"), '{ "type": "commonjs", "sideEffects": false }\n');
  writeAtomically(join(dist, "error.cjs"), asModule((await bundle(fromText(errorEntry))).text));
  writeAtomically(
    join(dist, "rqlc-child.js"),
    asModule((await bundle({ entryPoints: ["src/library/node/child.ts"] })).text),
  );

  const drivers = await loadDrivers();
  const file = (name) => ({ entryPoints: [libraryEntries[name]] });
  await Promise.all([
    writeEntry("index", file("index"), bundledWithEveryEngine),
    ...writeAddOns(),
    writeAdapters(),
    writeEntry("core", file("core"), null),
    writeEntry("runtime", file("runtime"), bundledWithEveryEngine, eagerDriver, withoutSourceOnly),
    writeEntry("portable-runtime", portableRuntime(Object.keys(drivers)), null),
    ...Object.entries(drivers).flatMap(([engine, { packageName }]) => [
      writeEntry(
        `runtime-${engine}`,
        nodeRuntime(engine, drivers),
        addons.includes(packageName) ? [] : [packageName],
        eagerDriver,
        withoutUnreachedOn(engine),
      ),
      writeEntry(`portable-runtime-${engine}`, portableRuntime([engine]), null, withoutUnreachedOn(engine)),
    ]),
  ]);
}
