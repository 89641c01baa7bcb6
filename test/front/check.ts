import { readdirSync, readFileSync } from "node:fs";
import { renderDiagnostic } from "../../src/diagnostics/render.js";
import { report } from "../../src/diagnostics/report.js";
import { storages } from "../../src/engines/storages.js";
import { checkProgram } from "../../src/typecheck/check.js";
import { showType } from "../../src/language/types.js";
import { allProperties } from "../../src/typecheck/enforce.js";

export const edges = "table edges(x: Int, y: Int)\n";

/** Checks a program in memory; `files` are what it may import. */
export function check(text, { files = {}, enforce = allProperties, strict = false } = {}) {
  const load = (path) => (path in files ? { path, text: files[path] } : { error: "no such file" });
  const { diagnostics, fixes, program } = checkProgram(
    { path: "query.rql", text },
    { enforce, strict, engines: storages, load },
  );
  return {
    program,
    fixes,
    diagnostics: diagnostics.map(report),
    codes: diagnostics.map(({ code }) => code),
    violates: [...new Set(fixes.flatMap((fix) => fix.violates))].sort(),
    rendered: diagnostics.map((diagnostic) => renderDiagnostic(diagnostic, { colour: false })).join("\n\n"),
  };
}

/** The columns of the first query, or the diagnostics that kept it from having any. */
export function columnsOf(text, options) {
  const { program, rendered } = check(text, options);
  return (
    program?.queries[0].body.columns.map(({ label, type }) => `${label}: ${showType(type)}`).join(", ") ?? rendered
  );
}

/** The programs of the conformance cases. */
export function caseTexts() {
  const paths = readdirSync("test/cases", { recursive: true }).filter((path) => path.endsWith(".rql"));
  return paths.sort().map((path) => readFileSync(`test/cases/${path}`, "utf8"));
}
