import { normalize, resolve } from "node:path";
import { RqlError } from "../../diagnostics/error.js";
import { rejection } from "../../diagnostics/rejection.js";
import { isError, mergeFindings } from "../../library/findings.js";
import { configInputs, settingsFinder } from "../config.js";
import { reportFailure } from "../failure.js";
import { compileModule, type CompiledModule, type ModuleOptions } from "../modules/compile.js";
import { stateOf, targetOf, writeModule } from "../modules/files.js";
import type { CommandContext } from "../output.js";
import { findSources, readProgram } from "../sources.js";
import { escapeCell, tally } from "../terminal.js";

export interface GenerateFlags extends ModuleOptions {
  readonly out?: string;
  readonly check?: boolean;
  readonly watch?: boolean;
}

type PlannedModule = CompiledModule & Readonly<{ source: string; target: string }>;

/** `inputs` gets each file on which the modules depend, even if this fails. */
async function compileAll(
  paths: readonly string[],
  flags: GenerateFlags,
  context: CommandContext,
  inputs: string[] = [],
): Promise<PlannedModule[]> {
  const settingsFor = settingsFinder(flags);
  const { optimize, strategy } = flags;
  const modules: PlannedModule[] = [];
  const sourceOf = new Map<string, string>();
  for (const source of findSources(paths)) {
    const target = targetOf(source, flags.out);
    const rival = sourceOf.get(resolve(target));
    if (rival) throw new RqlError("usage", `${rival} and ${source.path} would both be written to ${target}`);
    sourceOf.set(resolve(target), source.path);
    inputs.push(...configInputs(source.path));
    const file = await readProgram(source.path, context);
    const compiled = compileModule(file, { ...settingsFor(source.path), optimize, strategy });
    inputs.push(...compiled.imports);
    modules.push({ source: source.path, target, ...compiled });
  }
  return modules;
}

/** Nothing is written unless all can be, so the modules on disk always belong together. */
async function deliver(
  modules: readonly PlannedModule[],
  flags: GenerateFlags,
  { output }: CommandContext,
): Promise<number> {
  const { diagnostics } = mergeFindings(
    modules.map((module) => ({ ...module, fixes: [] })),
    normalize,
  );
  if (diagnostics.some(isError)) throw rejection(diagnostics);
  output.diagnostics(diagnostics);
  const files = modules
    .filter(({ source }) => source !== "-")
    .map(({ target, text = "" }) => ({ target, text, state: stateOf(target, text) }));
  const stale = files.filter(({ state }) => state !== "current");
  const [all, current] = [tally(files.length, "module"), files.length - stale.length];
  if (flags.check) {
    for (const { target, state } of stale) output.message(`${escapeCell(target)} is ${state}\n`);
    const advice = stale.length > 0 ? `, ${stale.length} to generate again` : "";
    output.message(`Checked ${all}: ${current} up to date${advice}\n`);
    return stale.length > 0 ? 1 : 0;
  }
  for (const { target, text } of stale) writeModule(target, text);
  await output.text(modules.find(({ source }) => source === "-")?.text ?? "");
  if (files.length > 0) output.message(`Generated ${all}: ${stale.length} written, ${current} unchanged\n`);
  return 0;
}

/** A mistake is reported, and the watch goes on until it is mended. */
async function watchAll(paths: readonly string[], flags: GenerateFlags, context: CommandContext): Promise<number> {
  const { repeatOnChange } = await import("../modules/watch.js");
  // No edit could mend a wrong flag or a mistyped path.
  settingsFinder(flags);
  for (const { path } of findSources(paths)) await readProgram(path, context);
  await repeatOnChange(
    paths,
    async () => {
      const inputs: string[] = [];
      const modules = compileAll(paths, flags, context, inputs);
      await Promise.allSettled([modules]);
      const finish = async (): Promise<void> => {
        await modules.then((all) => deliver(all, flags, context)).catch((error) => reportFailure(error, context));
        context.output.message("Watching for changes. Press Ctrl-C to stop.\n");
      };
      return { inputs, finish };
    },
    context.host.interruption(),
  );
  return 0;
}

export async function generateCommand(paths: string[], flags: GenerateFlags, context: CommandContext): Promise<number> {
  if ((flags.check || flags.watch) && paths.includes("-")) {
    throw new RqlError("usage", `--${flags.check ? "check" : "watch"} needs files, and cannot read standard input`);
  }
  return flags.watch
    ? watchAll(paths, flags, context)
    : deliver(await compileAll(paths, flags, context), flags, context);
}
