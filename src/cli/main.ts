import { createProgram } from "./arguments.js";
import { reportFailure } from "./failure.js";
import type { CommandHost } from "./host.js";
import { Output } from "./output.js";
import { guardPasswords } from "./secrets.js";

/** Carries out one command, and gives its exit code once all its output is written. */
export async function main(args: readonly string[], host: CommandHost): Promise<number> {
  const context = { host, output: new Output(host) };
  const { shown, reveal } = guardPasswords(args);
  let exitCode = 0;
  try {
    await createProgram(context, reveal, (code) => (exitCode = code)).parseAsync(shown, { from: "user" });
  } catch (error) {
    exitCode = reportFailure(error, context);
  }
  await context.output.flush();
  return exitCode;
}
