import { lowerQuery } from "../../codegen/compile.js";
import { explainQuery } from "../../codegen/explain.js";
import type { ExplainStage } from "../../codegen/options.js";
import { RqlError } from "../../diagnostics/error.js";
import { dialects } from "../../engines/dialects.js";
import { defaultEngine, engineNames } from "../../engines/index.js";
import { emit } from "../../library/emit.js";
import { printProgram } from "../../normalize/print.js";
import type { CommandContext } from "../output.js";
import { loadQuery, type LoadedQuery } from "./load-query.js";
import type { ExecutionFlags } from "./run.js";
import { runtimes } from "../../engines/runtimes.js";

export interface ExplainFlags extends ExecutionFlags {
  readonly stage?: ExplainStage;
  readonly analyze?: boolean;
}

const analyzeOnly = {
  db: "--db",
  data: "--data",
  param: "--param",
  timeout: "--timeout",
  maxIterations: "--max-iterations",
  maxRows: "--max-rows",
} satisfies Partial<Record<keyof ExplainFlags, string>>;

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

function explainStages(loaded: LoadedQuery, flags: ExplainFlags): string {
  const { query, dialect = defaultEngine } = loaded;
  if (dialect === "datalog") return explainDatalog(loaded, flags);
  const { stage, optimize } = flags;
  const engine = engineNames.find((name) => name === dialect);
  const showAction = engine && runtimes[engine].workTables.show;
  return explainQuery(query, { dialect: dialects[dialect], optimize, stage, showAction });
}

export async function explainCommand(path: string, flags: ExplainFlags, context: CommandContext): Promise<number> {
  const stray = Object.entries(analyzeOnly).find(([name]) => !flags.analyze && name in flags);
  if (stray) throw new RqlError("usage", `explain takes ${stray[1]} only with --analyze, which runs the query`);
  const loaded = await loadQuery(path, flags, context);
  if (!flags.analyze) await context.output.text(explainStages(loaded, flags));
  else {
    if (flags.stage ?? flags.dialect) await context.output.text(`${explainStages(loaded, flags)}\n`);
    await (await import("./analyze.js")).analyze(loaded, flags, context);
  }
  return 0;
}
