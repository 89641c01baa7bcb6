// The commands and their flags. Each command's code is loaded only when it is the one called.
import { Command, Option } from "commander";
import { defaultEngine, engineNames } from "../engines/index.js";
import { dialectNames, strategyNames } from "../library/types.js";
import { choice, dataFlag, limitFlags, paramFlag, queryFlag, ruleFlags } from "./flags.js";
import type { CommandContext } from "./output.js";
import type { Reveal } from "./secrets.js";
import { escapeControlsInLines } from "./terminal.js";
import { version } from "./version.js";

const urls = "postgres://…, mariadb://…, mysql://…, sqlite:PATH or duckdb:PATH";
const file = ["<file>", "a .rql file, or - for standard input"] as const;

const exitCodes = `Exit codes:
  0  done
  1  the program is rejected, or the dialect cannot express it
  2  a wrong call, or a file that cannot be read
  3  the database failed, or the run was stopped`;

function examples(...lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  rqlc ${line}`).join("\n")}`;
}

export function createProgram(context: CommandContext, reveal: Reveal, exitWith: (code: number) => void): Command {
  const { host, output } = context;
  const program = new Command("rqlc")
    .description("Check, compile and run typed recursive queries, with the same rows on every engine.")
    .version(version, "-V, --version", "print the version")
    .exitOverride()
    .configureOutput({
      writeOut: (text) => output.help(text),
      writeErr: (text) => output.message(escapeControlsInLines(text)),
      getOutHelpWidth: () => (host.stdout.isTTY && host.stdout.columns) || 100,
      getErrHelpWidth: () => (host.stderr.isTTY && host.stderr.columns) || 100,
    })
    .addHelpText(
      "after",
      `${examples("check queries/", "run team.rql --data csv/", "emit team.rql --dialect postgres", "help run")}\n\n${exitCodes}`,
    );

  function command(
    name: string,
    description: string,
    options: readonly Option[],
    ...calls: readonly string[]
  ): Command {
    const added = program.command(name).description(description).showHelpAfterError(`See \`rqlc ${name} --help\`.`);
    for (const option of options) added.addOption(option);
    return added.addHelpText("after", examples(...calls.map((call) => `${name} ${call}`)));
  }

  command(
    "check",
    "report errors and violated properties, without running anything",
    [
      choice("--format <format>", "how to report", ["human", "json", "github", "sarif"]).default("human"),
      choice("--dialect <dialect>", "also report what emit would", dialectNames),
      new Option("--query <name>", "ask the dialect about this query only"),
      new Option("--db <url>", `also compare the tables with this database: ${urls}`).argParser(reveal),
      ...ruleFlags(),
    ],
    "queries/",
    "team.rql --enforce P2,P4 --dialect sqlite",
    ". --format github",
  )
    .argument("<paths...>", ".rql files, folders to search for them, or - for standard input")
    .action(async (paths, flags) =>
      exitWith(await (await import("./commands/check.js")).checkCommand(paths, flags, context)),
    );

  command(
    "emit",
    "print a query as one SQL statement, or as Datalog",
    [
      choice("--dialect <dialect>", "what to write; needed unless rqlc.json sets it", dialectNames),
      queryFlag(),
      paramFlag(reveal),
      new Option("--view <name>", "wrap the statement in CREATE VIEW"),
      new Option("--subquery", "print a SELECT to stand inside other SQL"),
      new Option("--dbt", "print a dbt model, with a ref for each table"),
      new Option("--assume-settings", "leave the settings that these three cannot carry to the session"),
      ...ruleFlags(),
    ],
    "team.rql --dialect postgres --param root=7",
    "team.rql --dialect sqlite --view team",
    "team.rql --dialect mariadb --subquery --assume-settings",
    "team.rql --dialect duckdb --dbt > models/team.sql",
  )
    .argument(...file)
    .action(async (path, flags) =>
      exitWith(await (await import("./commands/emit.js")).emitCommand(path, flags, context)),
    );

  command(
    "run",
    "run a query and print its rows",
    [
      new Option("--db <url>", `${urls}, or reference: (default: RQLC_DB, then duckdb::memory:)`).argParser(reveal),
      dataFlag(),
      queryFlag(),
      paramFlag(reveal),
      choice("--format <format>", "how to print the rows", ["table", "json", "jsonl", "csv"]).default("table"),
      new Option("--raw", "in csv, leave text that a spreadsheet would run as a formula as it is"),
      choice("--strategy <strategy>", "one statement, or round by round", strategyNames).default("auto"),
      ...limitFlags(),
      ...ruleFlags(),
    ],
    "team.rql --data csv/",
    "team.rql --db postgres://localhost/hr --param root=7 --format json",
    "routes.rql --db sqlite:roads.db --max-iterations 50",
  )
    .argument(...file)
    .action(async (path, flags) =>
      exitWith(await (await import("./commands/run.js")).runCommand(path, flags, context)),
    );

  command(
    "explain",
    "show each stage of the compiler, and the properties, rewrites and plan of each fix",
    [
      choice("--dialect <dialect>", `whose plan to show; ${defaultEngine} unless rqlc.json sets it`, dialectNames),
      queryFlag(),
      choice("--stage <stage>", "show only this stage", ["types", "normal", "ir", "optimized", "plan"]),
      new Option("--analyze", "run the query, and show the rounds, rows and time of each fix"),
      new Option("--db <url>", `where --analyze runs it: ${urls} (default: RQLC_DB, then duckdb::memory:)`).argParser(
        reveal,
      ),
      dataFlag(),
      paramFlag(reveal),
      ...limitFlags(),
      ...ruleFlags(),
    ],
    "team.rql --dialect sqlite",
    "team.rql --stage optimized",
    "team.rql --analyze --db postgres://localhost/hr --param root=7",
  )
    .argument(...file)
    .action(async (path, flags) =>
      exitWith(await (await import("./commands/explain.js")).explainCommand(path, flags, context)),
    );

  command(
    "schema",
    "print table declarations for a database's tables and views",
    [new Option("--db <url>", `${urls} (default: RQLC_DB)`).argParser(reveal)],
    "--db postgres://localhost/hr > schema.rql",
    "--db sqlite:shop.db parts suppliers",
  )
    .argument("[tables...]", "only these tables")
    .action(async (tables, flags) =>
      exitWith(await (await import("./commands/schema.js")).schemaCommand(tables, flags, context)),
    );

  command(
    "generate",
    "write a typed TypeScript module for each file",
    [
      choice("--dialect <dialect>", "the engine to plan for; needed unless rqlc.json sets it", engineNames),
      new Option("--out <folder>", "where to write (default: beside each file)"),
      choice("--strategy <strategy>", "keep only the plans for this strategy (default: for all)", strategyNames),
      new Option("--check", "write nothing, and exit with 1 if a module is missing or out of date"),
      new Option("--watch", "write the modules again whenever a file changes").conflicts("check"),
      ...ruleFlags(),
    ],
    "queries/ --dialect postgres --out src/queries",
    "queries/ --check",
    "queries/ --watch",
  )
    .argument("<paths...>", ".rql files, folders to search for them, or - to print the module for standard input")
    .action(async (paths, flags) =>
      exitWith(await (await import("./commands/generate.js")).generateCommand(paths, flags, context)),
    );

  command(
    "lsp",
    "serve an editor on standard input and output",
    [new Option("--stdio", "accepted because editors pass it"), new Option("--clientProcessId <id>").hideHelp()],
    "--stdio",
  ).action(async () => exitWith(await (await import("./commands/lsp.js")).lspCommand(context)));

  return program;
}
