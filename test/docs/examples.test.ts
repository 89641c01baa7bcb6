// Runs the examples in the manual. Each page has a scratch folder, and its blocks take effect there in order:
//   any block with file=NAME   is saved under that name
//   rql                        is accepted, and runs on DuckDB over empty tables; with `endless` it runs into a limit
//   rql error=C, warning=C     gets that diagnostic, which a `text diagnostic` block may then show
//   console                    each `$ command` prints what stands below it; DATABASE_URL is the PostgreSQL server
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { report } from "../../src/diagnostics/report.js";
import { renderDiagnostic } from "../../src/diagnostics/render.js";
import { checkFile } from "../../src/library/program.js";
import { runQuery } from "../../src/library/node/run-source.js";
import { fileLoader } from "../../src/node/files/files.js";
import type { TypedProgram } from "../../src/typecheck/ir.js";
import { enter, launcher, root, shell, writeFiles } from "../cli/harness.js";
import { fencedBlocks, matchesShown, transcript, type Block } from "./blocks.js";

const anyValue = {
  Int: 1n,
  Float: 1,
  Decimal: "1",
  Bool: true,
  String: "a",
  Date: "2026-01-31",
  Timestamp: "2026-01-31T12:00:00Z",
  Uuid: "123e4567-e89b-12d3-a456-426614174000",
  Null: null,
  List: [],
};

async function runOnEmptyTables({ tables, params, queries }: TypedProgram, endless: boolean) {
  const headers = tables.map(({ name, columns }) => [
    `${name}.csv`,
    `${columns.map(({ label }) => `"${label.replaceAll('"', '""')}"`)}\n`,
  ]);
  writeFiles(".empty", { ".keep": "", ...Object.fromEntries(headers) });
  const values = new Map(
    params.filter((param) => param.default === undefined).map(({ name, type }) => [name, anyValue[type.base]]),
  );
  for (const query of queries) {
    const rows = runQuery(query, {
      db: "duckdb::memory:",
      data: ".empty",
      params: values,
      maxIterations: endless ? 20 : undefined,
    });
    if (endless) await expect(rows).rejects.toMatchObject({ kind: "stopped" });
    else await rows;
  }
}

async function tryProgram({ text, marks }: Block, next: Block | undefined) {
  const file = { path: marks.file ?? "query.rql", text };
  const { diagnostics, program } = checkFile(file, { enforce: marks.enforce, strict: "strict" in marks }, fileLoader);
  const wanted = ["error", "warning"].flatMap(
    (severity) => marks[severity]?.split(",").map((code) => `${severity} ${code}`) ?? [],
  );
  const found = diagnostics.map(({ severity, code }) => `${severity} ${code}`);
  expect(new Set(found), JSON.stringify(diagnostics.map(report))).toEqual(new Set(wanted));
  if (next?.marks.diagnostic) {
    expect(diagnostics.map((each) => renderDiagnostic(each, { colour: false })).join("\n\n")).toBe(next.text.trimEnd());
  }
  if (program) await runOnEmptyTables(program, "endless" in marks);
}

async function tryCommands({ text }: Block, folder: string) {
  const path = [join(folder, "node_modules/.bin"), dirname(process.execPath), process.env.PATH].join(delimiter);
  for (const { command, shown } of transcript(text)) {
    const env = { PATH: path, HOME: process.env.HOME, DATABASE_URL: process.env.RQLC_TEST_POSTGRES };
    const { stdout } = await shell(`exec 2>&1\n${command}`, { env });
    if (!matchesShown(stdout, shown)) expect(stdout.trimEnd(), command).toBe(shown);
  }
}

/** A folder that looks like a project in which rqlc and a few tools are installed. */
function enterProject() {
  const folder = enter({ "package.json": '{ "type": "module" }' });
  mkdirSync("node_modules/.bin", { recursive: true });
  symlinkSync(root, "node_modules/rqlc");
  symlinkSync(launcher, "node_modules/.bin/rqlc");
  for (const name of [
    "samples",
    "bin",
    "node_modules/better-sqlite3",
    "node_modules/pg",
    "node_modules/typeorm",
    "node_modules/@types",
    "node_modules/.bin/tsx",
    "node_modules/.bin/tsc",
  ]) {
    symlinkSync(join(root, name), name);
  }
  return folder;
}

const pages = [".", "docs", "samples"].flatMap((folder) =>
  readdirSync(join(root, folder)).flatMap((name) => (name.endsWith(".md") ? join(folder, name) : [])),
);

describe.each(pages)("%s", (page) => {
  const markdown = readFileSync(join(root, page), "utf8");
  const blocks = fencedBlocks(markdown);
  let folder: string;
  let saved = 0;
  beforeAll(() => void (folder = enterProject()));

  test("its links lead to files", () => {
    const targets = [...markdown.replace(/`[^`]*`/g, "").matchAll(/\]\((?![a-z]+:|#)([^)#\s]+)[^)]*\)/g)].map(
      ([, target = ""]) => target,
    );
    expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });

  for (const [index, block] of blocks.entries()) {
    if (block.language !== "rql" && block.language !== "console") continue;
    test(`the ${block.language} block at line ${block.line}`, async () => {
      for (const { marks, text } of blocks.slice(saved, index + 1))
        if (marks.file) writeFiles(folder, { [marks.file]: text });
      saved = index + 1;
      await (block.language === "rql" ? tryProgram(block, blocks[index + 1]) : tryCommands(block, folder));
    });
  }
});
