import { normalize } from "node:path";
import { isError, mergeFindings, type Findings } from "../../library/findings.js";
import { checkFile, chooseQuery } from "../../library/program.js";
import { fileLoader } from "../../node/files/files.js";
import type { Table } from "../../typecheck/ir.js";
import { settingsFinder, type ProjectSettings } from "../config.js";
import type { CommandContext } from "../output.js";
import { reportFormats, type ReportFormatName } from "../reports/index.js";
import { findSources, readProgram } from "../sources.js";
import { usesColour } from "../terminal.js";

export interface CheckFlags extends ProjectSettings {
  readonly db?: string;
  readonly query?: string;
  readonly optimize: boolean;
  readonly format: ReportFormatName;
}

export async function checkCommand(paths: string[], flags: CheckFlags, context: CommandContext): Promise<number> {
  const { host, output } = context;
  const settingsFor = settingsFinder(flags);
  const sources = findSources(paths);
  const found: Findings[] = [];
  const tables: Table[] = [];

  for (const { path } of sources) {
    const { dialect, ...rules } = settingsFor(path);
    const { program, ...findings } = checkFile(await readProgram(path, context), rules, fileLoader);
    found.push(findings);
    if (!program) continue;
    if (flags.db !== undefined) tables.push(...program.tables);
    const queries = flags.query === undefined ? program.queries : [chooseQuery(program, flags.query)];
    if (dialect) {
      const { emitDiagnostics } = await import("../../library/emit.js");
      const diagnostics = emitDiagnostics(queries, { dialect, optimize: flags.optimize, params: new Map() });
      found.push({ diagnostics, fixes: [] });
    }
  }
  if (flags.db !== undefined) {
    const { checkDrift } = await import("../../library/node/schema.js");
    found.push({ diagnostics: await checkDrift(flags.db, tables), fixes: [] });
  }

  const findings = mergeFindings(found, normalize);
  const colour = usesColour(host.stdout, host.env);
  await output.result(reportFormats[flags.format](findings, { files: sources.length, colour, env: host.env }));
  return findings.diagnostics.some(isError) ? 1 : 0;
}
