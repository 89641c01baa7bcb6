// The sample application, by the commands of its README. rqlc's own packages stand in for `npm install`.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { launcher, root, shell } from "../cli/harness.js";
import { fencedBlocks, transcript } from "../docs/blocks.js";
import { application } from "../library/modules.js";

const sample = join(root, "samples/drive");
const read = (name: string): string => readFileSync(join(sample, name), "utf8");

beforeAll(() => {
  application({});
  cpSync(sample, ".", { recursive: true, filter: (path) => basename(path) !== "node_modules" });
  mkdirSync("node_modules/.bin");
  symlinkSync(launcher, "node_modules/.bin/rqlc");
  for (const name of ["@electric-sql", "drizzle-orm", ".bin/tsx"])
    symlinkSync(join(root, "node_modules", name), join("node_modules", name));
});

const commands = fencedBlocks(read("README.md")).flatMap(({ language, text }) =>
  language === "console" ? transcript(text) : [],
);

test.each(commands)("$command", async ({ command, shown }) => {
  const env = { PATH: [dirname(process.execPath), process.env.PATH].join(delimiter), HOME: process.env.HOME };
  const { stdout } = await shell(`exec 2>&1\n${command}`, { env: { ...env, npm_config_update_notifier: "false" } });
  const advice = "if the SQL has changed: bin/rqlc.js generate samples/drive/src/queries/folders.rql --strategy auto";
  expect(stdout.trimEnd(), advice).toBe(shown);
});

test("asks for the versions that it is tested on", () => {
  const { dependencies, devDependencies } = JSON.parse(read("package.json"));
  const { rqlc, ...wanted } = { ...dependencies, ...devDependencies };
  expect(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).devDependencies).toMatchObject(wanted);
});
