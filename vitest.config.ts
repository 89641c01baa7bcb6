import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const pathTo = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

const alias = {
  "./entry-point.js": pathTo("test/support/child-bundle.ts"),
  // The package's own bundle: its entry loads some 600 modules, in every test file.
  chevrotain: pathTo("node_modules/chevrotain/lib/chevrotain.mjs"),
};

// DuckDB and SQLite are native modules, which are safer in processes than in threads.
const common = { pool: "forks", testTimeout: 60_000, hookTimeout: 60_000 };

// These mock nothing and change no state of the process, so they share one and load the compiler once.
const sharing = "test/{columns,compiler,differential,front,graph,optimize,reference,termination,values}/**/*.test.ts";

export default defineConfig({
  test: {
    globalSetup: ["test/support/global-setup.ts"],
    // The default leaves a core free, which on two cores halves the speed.
    maxWorkers: "100%",
    projects: [
      { test: { ...common, name: "shared", alias, isolate: false, include: [sharing] } },
      { test: { ...common, name: "isolated", alias, include: ["test/**/*.test.ts"], exclude: [sharing] } },
      {
        // The tests that depend on a driver, again with the oldest pg and mysql2 that package.json allows.
        test: {
          ...common,
          name: "oldest-drivers",
          alias: { ...alias, pg: "pg-oldest", mysql2: "mysql2-oldest" },
          env: { RQLC_TEST_OLDEST_DRIVERS: "true" },
          include: ["test/runtime/{application,drivers,round-trips,sharing,stops,urls,values}.test.ts"],
        },
      },
    ],
  },
});
