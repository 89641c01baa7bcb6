import { isError, toReport, type Findings } from "../../library/findings.js";
import type { CommandHost } from "../host.js";
import { renderAll } from "../output.js";
import { tally, escapeControlsInLines, palette } from "../terminal.js";
import { annotation } from "./github.js";
import { repositoryPaths } from "./repository-path.js";
import { sarifLog } from "./sarif.js";

export type ReportFormatName = "human" | "json" | "github" | "sarif";

interface ReportOptions {
  readonly files: number;
  readonly colour: boolean;
  readonly env: CommandHost["env"];
}

function summary({ diagnostics }: Findings, { files, colour }: ReportOptions): string {
  const { green, red } = palette(colour);
  const errors = diagnostics.filter(isError).length;
  const counts = `${tally(errors, "error")}, ${tally(diagnostics.length - errors, "warning")}`;
  return `Checked ${tally(files, "file")}: ${(errors ? red : green)(counts)}\n`;
}

function json(value: object): string {
  return `${escapeControlsInLines(JSON.stringify(value, null, 2))}\n`;
}

export const reportFormats: Readonly<Record<ReportFormatName, (found: Findings, options: ReportOptions) => string>> = {
  human: (found, options) => renderAll(found.diagnostics, options.colour) + summary(found, options),
  json: (found) => json(toReport(found)),
  github(found, options) {
    const pathOf = repositoryPaths(options.env);
    return (
      toReport(found)
        .diagnostics.map((each) => annotation(each, pathOf(each.file)))
        .join("") + summary(found, options)
    );
  },
  sarif: (found, { env }) => json(sarifLog(found.diagnostics, repositoryPaths(env))),
};
