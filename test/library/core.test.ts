// `rqlc/core`, and how the library tells whether two paths name one file.
import { posix, win32 } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";
import { check, compile, type Loader } from "../../src/library/core.js";
import { closure, enter, nonLinear } from "../cli/harness.js";

function loaderOf(files: Record<string, string>, paths = posix): Loader {
  const canonicalPath = (path: string) => paths.resolve(paths.sep, path);
  const texts = new Map(Object.entries(files).map(([path, text]) => [canonicalPath(path), text]));
  const load: Loader = (written, importer) => {
    const path = paths.join(paths.dirname(importer.path), written);
    const text = texts.get(canonicalPath(path));
    return text === undefined ? { error: "there is no such file" } : { path, text };
  };
  return Object.assign(load, { canonicalPath });
}

test("gives what the library gives from the same files", () => {
  const files = { "lib/good.rql": `\uFEFF${closure.replace("fix(", "let paths = fix(")}`, "lib/bad.rql": nonLinear };
  enter(files);
  const options = { file: "./main.rql", dialect: "sqlite" } as const;
  const load = loaderOf(files);
  const good = 'import "lib/good.rql"\npaths';
  expect(compile(good, { ...options, load })).toEqual(library.compile(good, options));
  for (const source of [good, 'import "lib/bad.rql"', 'import "absent.rql"']) {
    expect(check(source, { ...options, load })).toEqual(library.check(source, options));
  }
});

test.each([
  [posix, "./a.rql", "./a.rql -> lib/b.rql -> a.rql"],
  [win32, ".\\a.rql", ".\\a.rql -> lib\\b.rql -> a.rql"],
])("finds a cycle through another spelling of a path, and keeps the spellings: %#", (paths, file, cycle) => {
  const files = { "a.rql": 'import "lib/b.rql"', "lib/b.rql": 'import "../a.rql"' };
  const { diagnostics } = check(files["a.rql"], { file, load: loaderOf(files, paths) });
  expect(diagnostics).toMatchObject([{ message: `import cycle: ${cycle}` }]);
});

test("the library knows a file by its absolute and its relative path", () => {
  const folder = enter({ "a.rql": 'import "b.rql"', "b.rql": "" });
  const source = `import ${JSON.stringify(`${folder}/a.rql`)}`;
  expect(library.check(source, { file: "b.rql" }).diagnostics[0]?.message).toMatch(
    /^import cycle: b.rql -> \S+ -> \S+$/,
  );
});

test("without a loader, an import is an error that says so", () => {
  expect(check('import "a.rql"').diagnostics[0]?.message).toContain("no `load` option");
});

test.each([
  [{ load: "a.rql" }, /must be a function/],
  [{ load: () => undefined }, /must return/],
  [{ load: async (path: string) => ({ path, text: "" }) }, /not a promise/],
  [{ db: "sqlite::memory:" }, /reaches no database/],
  [null, /must be an object/],
])("refuses the options %o", (options, problem) => {
  expect(() => check('import "a.rql"', options as object)).toThrow(problem);
});
