// The package as a user gets it: installed by npm in an empty folder.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { closure, enter, root, shell, writeFiles } from "../cli/harness.js";
import { commitWorkingTree, minutes, outputOf, prepareInstalls } from "./checkout.js";

const tsc = `node "${join(root, "node_modules/typescript/bin/tsc")}" --strict --module nodenext --target es2022 --skipDefaultLibCheck`;
let folder: string;
let env: NodeJS.ProcessEnv;

const succeed = (script: string, cwd: string) => outputOf(script, { cwd, env });

let overrides: object;
let started: string;

beforeAll(async () => {
  folder = enter();
  ({ env, overrides } = await prepareInstalls(folder));
  await commitWorkingTree(join(folder, "clone"), env);
  started = await succeed("npm start --silent", join(folder, "clone"));
  await succeed(
    "npm pack --ignore-scripts --pack-destination .. && mv ../rqlc-*.tgz ../rqlc.tgz",
    join(folder, "clone"),
  );
}, 10 * minutes);

test("npm start in a fresh clone installs, builds and answers, and changes no tracked file", async () => {
  expect(started).toMatch(/│ chevrotain +│/);
  expect(await succeed("git status --porcelain", join(folder, "clone"))).toBe("");
  expect(await shell("node scripts/set-up.js", { cwd: join(folder, "clone") })).toEqual({
    code: 0,
    stdout: "",
    stderr: "",
  });
});

test("the lock file names no registry, and has all that npm ci needs on any platform", async () => {
  await succeed("npm ci --dry-run --ignore-scripts", join(folder, "clone"));
  expect(readFileSync(join(root, "package-lock.json"), "utf8")).not.toMatch(/"resolved": "http/);
});

const application = {
  "closure.rql": closure,
  "edges.csv": "x,y\n1,2\n2,3\n",
  "count.rql": "param n: Int\nquery count = values((n = n + 1))",
  "imports.mts": `import { check, compile, RqlError } from "rqlc";
    import { RqlError as Same } from "rqlc/runtime";
    import { count } from "./count.js";
    const answer = await count("duckdb::memory:", { n: 1 }).then(([row]) => row.n, (error) => error instanceof RqlError && error.message);
    console.log(check("values((a = 1))").ok, compile("values((a = 1))", { dialect: "sqlite" }).columns[0].name, Same === RqlError, answer);`,
  "requires.cts": `import rqlc = require("rqlc");
    void import("rqlc").then(({ RqlError }) => rqlc.run("(").catch((error) => console.log(error instanceof RqlError)));`,
};

describe.each([
  ["the tarball", "../rqlc.tgz"],
  ["a git URL", 'git+file://"$(cd ../clone && pwd)"'],
])("installed from %s", (source, spec) => {
  const rqlc = "node_modules/.bin/rqlc";
  const runOn = (db: string) => shell(`${rqlc} run closure.rql --data . --format json --db ${db}`, { cwd, env });
  const drivers = { "duckdb::memory:": "@duckdb/node-api", "sqlite::memory:": "better-sqlite3" };
  let cwd: string;

  beforeAll(async () => {
    cwd = join(folder, source);
    writeFiles(cwd, { ...application, "package.json": JSON.stringify({ private: true, overrides }) });
    await succeed(`npm install --omit=optional ${spec}`, cwd);
  }, 10 * minutes);

  test("without drivers, the command checks and emits, and a run says what to install", async () => {
    const printed = await succeed(`${rqlc} check . && ${rqlc} emit closure.rql --dialect sqlite`, cwd);
    expect(printed).toMatch(/^Checked 2 files.*\nWITH RECURSIVE/);
    expect(JSON.parse((await runOn("reference:")).stdout)).toHaveLength(3);
    for (const [db, driver] of Object.entries(drivers)) {
      const { code, stderr } = await runOn(db);
      expect([code === 0, stderr]).toEqual([false, expect.stringContaining(`npm install ${driver}`)]);
    }
  });

  test("without drivers, the library and generated code type-check and load", async () => {
    await succeed(`${rqlc} generate count.rql --dialect duckdb && ${tsc} imports.mts requires.cts`, cwd);
    const printed = await succeed("node imports.mjs && node requires.cjs", cwd);
    expect(printed).toMatch(/^true a true .*npm install @duckdb\/node-api.*\ntrue\n$/s);
  });

  test("with drivers, the command and generated code run", { timeout: 10 * minutes }, async () => {
    await succeed("npm install", cwd);
    for (const db of Object.keys(drivers)) expect(JSON.parse((await runOn(db)).stdout)).toHaveLength(3);
    expect(await succeed("node imports.mjs", cwd)).toBe("true a true 2\n");
  });
});
