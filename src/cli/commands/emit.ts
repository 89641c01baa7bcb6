import { quote } from "../../diagnostics/wording.js";
import { emit, flatTreeNote } from "../../library/emit.js";
import { dialectNames, type FormOptions } from "../../library/types.js";
import { settingsFinder } from "../config.js";
import type { CommandContext } from "../output.js";
import { loadQuery, missingDialect, type QueryFlags } from "./load-query.js";

export type EmitFlags = QueryFlags & FormOptions;

export async function emitCommand(path: string, flags: EmitFlags, context: CommandContext): Promise<number> {
  const dialect = settingsFinder(flags)(path).dialect ?? missingDialect(dialectNames);
  const { query, params } = await loadQuery(path, flags, context);
  const { output } = context;
  const { optimize, view, subquery, dbt, assumeSettings } = flags;
  const emitted = emit(query, { dialect, params, optimize, view, subquery, dbt, assumeSettings });
  output.diagnostics(emitted.warnings);
  await output.text(emitted.text);
  if (query.layout.tree) output.note(flatTreeNote);
  if (emitted.params.length > 1) output.note(`the placeholders stand for ${emitted.params.map(quote).join(", ")}`);
  return 0;
}
