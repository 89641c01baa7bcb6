import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { parseTree, printParseErrorCode, getNodeValue, type ParseError } from "jsonc-parser";
import { RqlError } from "../diagnostics/error.js";
import { positionOf } from "../diagnostics/report.js";
import type { SourceFile } from "../diagnostics/span.js";
import type { Expectation } from "../library/call-options.js";
import { expectations } from "../library/options.js";
import { rulesOf } from "../library/program.js";
import type { CheckOptions, RunOptions } from "../library/types.js";
import { unknownName } from "../library/unknown-name.js";
import { readSource } from "../node/files/files.js";

const wholeNumber: Expectation = {
  wanted: "a whole number that is not negative",
  accepts: (value) => typeof value === "number" && Number.isSafeInteger(value) && value >= 0,
};

const expected = {
  enforce: expectations.enforce,
  strict: expectations.strict,
  dialect: expectations.dialect,
  timeout: {
    wanted: "a number of seconds, or 0 for no timeout",
    accepts: (value) => typeof value === "number" && Number.isFinite(value) && value >= 0,
  },
  maxIterations: wholeNumber,
  maxRows: wholeNumber,
} satisfies Record<string, Expectation>;

const keys = Object.keys(expected) as (keyof typeof expected)[];
const mostBrackets = 500;

/** What both rqlc.json and flags can set. */
export type ProjectSettings = Pick<CheckOptions & RunOptions, (typeof keys)[number]>;

export type RunLimits = Pick<ProjectSettings, "timeout" | "maxIterations" | "maxRows">;

function syntaxProblem(text: string, { error, offset }: ParseError): string {
  const found = text.charAt(offset);
  if (/['‘’“”„]/.test(found)) return `JSON needs straight double quotes ("), not ${found}`;
  if (/[^\S \t\r\n]/.test(found)) return "here is a non-breaking or other special space; type a plain one";
  if (found === "/" || found === "#") return "JSON has no comments";
  if (/,\s*[\]}]$/.test(text.slice(0, offset + 1))) return `JSON allows no comma before ${found}`;
  const words = printParseErrorCode(error).replace(/\B[A-Z]/g, " $&");
  return `this is not valid JSON (${words.toLowerCase()})`;
}

function parseConfig(file: SourceFile): ProjectSettings {
  function fail(offset: number, problem: string): never {
    const { line, column } = positionOf(file, offset);
    throw new RqlError("usage", `${file.path}:${line}:${column}: ${problem}`);
  }

  // The parser recurses into brackets, and a valid file has two pairs.
  if (file.text.split(/[[{]/, mostBrackets + 2).length > mostBrackets + 1) fail(0, "it has far too many brackets");
  const errors: ParseError[] = [];
  const root = parseTree(file.text, errors, { disallowComments: true });
  if (errors[0] && file.text.trim() !== "") fail(errors[0].offset, syntaxProblem(file.text, errors[0]));
  if (root?.type !== "object") fail(root?.offset ?? 0, 'it must hold an object, such as { "dialect": "postgres" }');

  const settings = new Map<string, unknown>();
  for (const { children: [keyNode, valueNode] = [] } of root.children ?? []) {
    if (!keyNode || !valueNode) continue;
    const key = keys.find((known) => known === keyNode.value);
    if (!key) fail(keyNode.offset, unknownName("key", keyNode.value, keys).message);
    if (settings.has(key)) fail(keyNode.offset, `\`${key}\` is set twice`);
    const value: unknown = getNodeValue(valueNode);
    if (!expected[key].accepts(value)) fail(valueNode.offset, `\`${key}\` must be ${expected[key].wanted}`);
    try {
      rulesOf({ [key]: value });
    } catch (error) {
      fail(valueNode.offset, (error as Error).message);
    }
    settings.set(key, value);
  }
  return Object.fromEntries(settings);
}

/** Where the rqlc.json for a file may be, nearest first. */
function configPaths(path: string): string[] {
  const folder = dirname(resolve(path));
  return [join(folder, "rqlc.json"), ...(dirname(folder) === folder ? [] : configPaths(folder))];
}

/** The rqlc.json that a file has, and the places in the project where a new one would take over. */
export function configInputs(path: string): string[] {
  const paths = configPaths(path);
  const found = paths.findIndex((candidate) => existsSync(candidate));
  return found >= 0 ? paths.slice(0, found + 1) : paths.filter((one) => !relative(".", one).startsWith(".."));
}

/** Gives each file its settings: the flags, and for the rest the rqlc.json in its folder or the nearest above. */
export function settingsFinder(
  flags: ProjectSettings & Pick<RunOptions, "strategy">,
): (path: string) => ProjectSettings {
  rulesOf(flags); // A wrong flag is reported before any file.
  const parsed = new Map<string, ProjectSettings>();

  function defaultsFor(path: string): ProjectSettings {
    const config = configPaths(path).find((candidate) => existsSync(candidate));
    if (config === undefined) return {};
    const defaults = parsed.get(config) ?? parseConfig(readSource(relative(".", config)));
    parsed.set(config, defaults);
    return defaults;
  }

  return (path) => {
    const defaults = { ...defaultsFor(path) };
    // A single statement has no rounds to count.
    if (flags.strategy === "single") delete defaults.maxIterations;
    return Object.fromEntries(keys.map((key) => [key, flags[key] ?? defaults[key]]));
  };
}
