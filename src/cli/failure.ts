import { CommanderError } from "commander";
import { RqlError } from "../diagnostics/error.js";
import type { CommandContext } from "./output.js";

/** Prints the error, and gives the exit code for it. */
export function reportFailure(error: unknown, { host, output }: CommandContext): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2; // Commander has said why.
  if (error instanceof RqlError) {
    const diagnostics = error.located();
    output.diagnostics(diagnostics);
    // For the library's sake a message lists its diagnostics again: all of a rejection's, and the rest after one line.
    if (diagnostics.length === 0) output.error(error.message);
    else if (error.kind !== "rejected") output.error(error.message.replace(/\n.*/s, ""));
    return error.exitCode;
  }
  const detail = error instanceof Error ? (host.env.RQLC_DEBUG && error.stack) || error.message : String(error);
  output.error(`${detail}\nThis is a fault in rqlc. Set RQLC_DEBUG=1 for details to report.`);
  return 3;
}
