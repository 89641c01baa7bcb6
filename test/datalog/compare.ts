// One program and its data, through the reference evaluator, the bottom-up evaluator and Soufflé.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { emitDatalog, toDatalog } from "../../src/codegen/datalog/index.js";
import { valueToText } from "../../src/language/format.js";
import { bottomUp, Failure } from "./bottom-up.js";

const { status, stdout: version } = spawnSync("souffle", ["--version"], { encoding: "utf8" });
const hasSouffle = status === 0;

/** Whether an evaluator's numbers have only 32 bits. */
export function isNarrow(name) {
  return name === "bottom-up" || version.includes("32 bits");
}

/** Rows as a set of the lines that Soufflé prints. A cell's own line breaks split it, on both sides alike. */
function printed(text) {
  return text.split("\n").slice(0, -1).sort();
}

function lines(rows) {
  const distinct = new Map(rows.map((row) => [JSON.stringify(row), `${row.join("\t")}\n`]));
  return printed([...distinct.values()].join(""));
}

function cellsOf(rows, columns) {
  return rows.map((row) =>
    row.map((value, index) => (value === null ? null : valueToText(value, columns[index].type))),
  );
}

export function expectedLines(query, rows) {
  return lines(cellsOf(rows, query.body.columns).map((row) => row.map((cell) => cell ?? "")));
}

/** The CSV file of each table, from a map of tables to rows. */
export function filesOf(tables) {
  const spell = (cell, { type }) =>
    cell === null
      ? ""
      : /[",\r\n]/.test(cell) || (cell === "" && type.nullable)
        ? `"${cell.replaceAll('"', '""')}"`
        : cell;
  const file = ([{ name, columns }, rows]) => {
    const records = [columns.map(({ label }) => label), ...cellsOf(rows, columns)];
    return [`${name}.csv`, records.map((row) => `${row.map((cell, index) => spell(cell, columns[index]))}\n`).join("")];
  };
  return Object.fromEntries([...tables].map(file));
}

function runSouffle(text, files) {
  const folder = mkdtempSync(join(tmpdir(), "rqlc-datalog-"));
  try {
    for (const [name, content] of Object.entries({ ...files, "query.dl": text }))
      writeFileSync(join(folder, name), content);
    const out = join(folder, "out");
    mkdirSync(out);
    const { status, stderr } = spawnSync("souffle", ["-D", out, "query.dl"], {
      cwd: folder,
      encoding: "utf8",
      timeout: 30_000,
    });
    if (status !== 0)
      throw /rqlc: |to_number|converting|arity not yet/.test(stderr)
        ? new Failure(stderr)
        : new Error(`${stderr}\n${text}`);
    return printed(readFileSync(join(out, readdirSync(out)[0]), "utf8"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each gives the output's lines, or throws a Failure where one of the program's checks ends the run. */
export const evaluators = {
  "bottom-up": (query, options, files) => lines(bottomUp(toDatalog(query, options), files)),
  ...(hasSouffle && { Soufflé: (query, options, files) => runSouffle(emitDatalog(query, options).text, files) }),
};
