// The pre-commit hook and the GitHub Action, each installed from a checkout that has nothing built.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { closure, enter, nonLinear, root, shell, writeFiles } from "../cli/harness.js";
import { commitWorkingTree, minutes, outputOf, prepareInstalls } from "./checkout.js";

const candidates = process.env.RQLC_TEST_PRE_COMMIT
  ? [process.env.RQLC_TEST_PRE_COMMIT]
  : [join(root, ".venv/bin/pre-commit"), "pre-commit"];
const preCommit = candidates.find((command) => spawnSync(command, ["--version"]).status === 0);
if (!preCommit) {
  const advice = "python3 -m venv .venv && .venv/bin/pip install pre-commit";
  if (process.env.CI === "true") throw new Error(`CI needs pre-commit: ${advice}`);
  console.warn(`\nNOTICE: the pre-commit test is skipped, since pre-commit is missing. Run: ${advice}\n`);
}

let folder: string;
let clone: string;
let env: NodeJS.ProcessEnv;

beforeAll(async () => {
  folder = enter();
  clone = join(folder, "clone");
  ({ env } = await prepareInstalls(folder));
  await commitWorkingTree(clone, env);
});

test.runIf(preCommit)("pre-commit installs the hook, which checks .rql files", { timeout: 15 * minutes }, async () => {
  const rev = (await outputOf("git rev-parse HEAD", { cwd: clone, env })).trim();
  const options = { cwd: join(folder, "application"), env: { ...env, PRE_COMMIT_HOME: join(folder, "cache") } };
  writeFiles(options.cwd, {
    ".pre-commit-config.yaml": JSON.stringify({ repos: [{ repo: clone, rev, hooks: [{ id: "rqlc-check" }] }] }),
    "good.rql": closure,
    "bad.rql": nonLinear,
    "other.sql": "SELECT 1",
  });
  const passed = await outputOf(`git init --quiet; git add .; "${preCommit}" run --files good.rql other.sql`, options);
  expect(passed).toMatch(/rqlc check\.+Passed/);
  expect(await shell(`"${preCommit}" run`, options)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/error\[P4\].*bad\.rql:3:32.*Checked 2 files: 1 error/s),
  });
});

test("the action builds the command without a driver or an ORM", { timeout: 10 * minutes }, async () => {
  const [build] = parse(readFileSync(join(root, "action.yml"), "utf8")).runs.steps;
  const options = { cwd: clone, env: { ...env, NODE_ENV: "production" } };
  await outputOf(build.run, options);
  expect(await outputOf("node bin/rqlc.js check samples/dependencies", options)).toContain("0 errors");
  const unwanted = ["better-sqlite3", "pg", "@duckdb/node-api", "prisma", "drizzle-orm"];
  expect(unwanted.filter((name) => existsSync(join(clone, "node_modules", name)))).toEqual([]);
  expect(await outputOf("git status --porcelain", options)).toBe("");
});
