import { parseValue } from "../../language/parse.js";
import type { Strategy } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { readParams, textNotation } from "../../library/params.js";
import { acceptFile, chooseQuery } from "../../library/program.js";
import { fileLoader } from "../../node/files/files.js";
import type { DialectName } from "../../library/types.js";
import type { NamedQuery } from "../../typecheck/ir.js";
import type { Value } from "../../language/types.js";
import { settingsFinder, type ProjectSettings, type RunLimits } from "../config.js";
import type { CommandContext } from "../output.js";
import { readProgram } from "../sources.js";

export interface QueryFlags extends ProjectSettings {
  readonly query?: string;
  readonly param?: readonly (readonly [name: string, text: string])[];
  readonly optimize: boolean;
  readonly strategy?: Strategy;
}

export interface LoadedQuery {
  readonly query: NamedQuery;
  readonly params: Map<string, Value>;
  readonly dialect: DialectName | undefined;
  readonly limits: RunLimits;
}

/** Reads and checks a file, shows its warnings, and picks the query that the flags ask for. */
export async function loadQuery(path: string, flags: QueryFlags, context: CommandContext): Promise<LoadedQuery> {
  const settings = settingsFinder(flags)(path);
  const { program, warnings } = acceptFile(await readProgram(path, context), settings, fileLoader);
  context.output.diagnostics(warnings);
  const query = chooseQuery(program, flags.query);
  const params = readParams(program.params, flags.param ?? [], textNotation, parseValue);
  const { dialect, timeout, maxIterations, maxRows } = settings;
  return { query, params, dialect, limits: { timeout, maxIterations, maxRows } };
}

export function missingDialect(choices: readonly string[]): never {
  throw new RqlError("usage", `give --dialect, or set "dialect" in rqlc.json, to one of ${choices.join(", ")}`);
}
