// The build's work for speed and for editors. If it lapsed, every other test would still pass.
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { closure, enter, launcher, root, start } from "../cli/harness.js";

/** The built-in modules and the files that a command has loaded by the time it exits. */
async function loadedBy(...args: string[]): Promise<string> {
  const report = 'process.on("exit", () => console.error(...process.moduleLoadList, ...Object.keys(require.cache)));';
  enter({ "closure.rql": closure, "edges.csv": "x,y\n1,2\n", "report.cjs": report });
  const { code, stderr } = await start(process.execPath, ["-r", "./report.cjs", launcher, ...args], { env: {} }).done;
  expect(code).toBe(0);
  return stderr;
}

test.each(["check", "run"])("V8 accepts the code cache of %s", async (command) => {
  const script = `console.log(require("./bin/load-cli.js").loadCli("${command}").usesCache)`;
  expect((await start(process.execPath, ["-e", script], { cwd: root }).done).stdout).toBe("true\n");
});

test("check loads neither child_process nor a package", async () => {
  const loaded = await loadedBy("check", "closure.rql");
  expect(loaded).toContain("NativeModule vm");
  expect(loaded.replaceAll(root, "")).not.toMatch(/child_process|node_modules/);
});

test("a run on DuckDB loads the installed addon, and the bundled copy of its API", async () => {
  const loaded = await loadedBy("run", "closure.rql", "--data", ".");
  expect(loaded).toContain("duckdb.node");
  expect(loaded).not.toMatch(/node-api.lib/);
});

test("every export has a doc comment in the published declarations, and every function an example", () => {
  const paths = ["index", "core", "runtime", "adapters"].map((name) => join(root, `dist/${name}.d.cts`));
  const program = ts.createProgram(paths, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = paths
    .flatMap((path) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)!)!))
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol));
  const isBare = (symbol: ts.Symbol) =>
    symbol.getDocumentationComment(checker).length === 0 ||
    (symbol.flags & ts.SymbolFlags.Value && !symbol.getJsDocTags().some(({ name }) => name === "example"));
  expect(exported.length).toBeGreaterThan(30);
  expect(exported.filter(isBare).map(({ name }) => name)).toEqual([]);
});
