import { lowerQuery } from "../../codegen/compile.js";
import { explainQuery } from "../../codegen/explain.js";
import type { ExplainStage } from "../../codegen/options.js";
import { dialects } from "../../engines/dialects.js";
import { defaultEngine, engineNames } from "../../engines/index.js";
import { emit } from "../../library/emit.js";
import { printProgram } from "../../normalize/print.js";
import type { CommandContext } from "../output.js";
import { loadQuery, type LoadedQuery, type QueryFlags } from "./load-query.js";
import { runtimes } from "../../engines/runtimes.js";

export interface ExplainFlags extends QueryFlags {
  readonly stage?: ExplainStage;
}

/** Datalog has no planner. Its first stages are those of any dialect, and its plan is its rules. */
function explainDatalog({ query, params }: LoadedQuery, { stage, optimize }: ExplainFlags): string {
  const early = (name: ExplainStage): string =>
    explainQuery(query, { dialect: dialects[defaultEngine], optimize, stage: name });
  const stages: Record<ExplainStage, (name: ExplainStage) => string> = {
    types: early,
    normal: early,
    ir: early,
    optimized: () => printProgram(lowerQuery(query, { optimize })),
    plan: () => emit(query, { dialect: "datalog", optimize, params }).text,
  };
  const show = (name: ExplainStage): string => `${stages[name](name).trimEnd()}\n`;
  return stage
    ? show(stage)
    : (Object.keys(stages) as ExplainStage[]).map((name) => `== ${name}\n${show(name)}`).join("\n");
}

export async function explainCommand(path: string, flags: ExplainFlags, context: CommandContext): Promise<number> {
  const loaded = await loadQuery(path, flags, context);
  const { query, dialect = defaultEngine } = loaded;
  const { stage, optimize } = flags;
  const engine = engineNames.find((name) => name === dialect);
  const showAction = engine && runtimes[engine].workTables.show;
  const text =
    dialect === "datalog"
      ? explainDatalog(loaded, flags)
      : explainQuery(query, { dialect: dialects[dialect], optimize, stage, showAction });
  await context.output.text(text);
  return 0;
}
