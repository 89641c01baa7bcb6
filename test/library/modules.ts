// Generated modules as an application uses them: with the built package under node_modules.
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import ts from "typescript";
import { enter, root, writeFiles } from "../cli/harness.js";

export function application(files: Record<string, string>) {
  enter(files);
  mkdirSync("node_modules");
  symlinkSync(root, "node_modules/rqlc");
}

export const requireHere = (name: string) => createRequire(resolve("index.js"))(name);

export function load(path: string) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  writeFiles(".", { [`${path}.cjs`]: ts.transpileModule(readFileSync(path, "utf8"), { compilerOptions }).outputText });
  return requireHere(`./${path}.cjs`);
}

/** Each error as `file:line`. */
export function typeErrors(paths: string[], more: ts.CompilerOptions = {}) {
  const strictest = { strict: true, noUnusedLocals: true, noUnusedParameters: true, exactOptionalPropertyTypes: true };
  const options = {
    ...strictest,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    types: [],
    skipDefaultLibCheck: true,
    ...more,
  };
  return ts.getPreEmitDiagnostics(ts.createProgram(paths, options)).map(({ file, start = 0, messageText }) => ({
    place: `${file?.fileName}:${(file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1}`,
    message: ts.flattenDiagnosticMessageText(messageText, "\n"),
  }));
}
