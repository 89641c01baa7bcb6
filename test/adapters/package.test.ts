// The built entry, as an application imports, bundles and type-checks it.
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { application, requireHere, typeErrors } from "../library/modules.js";

test("`require` gives the adapters, which throw the one RqlError at a wrong handle", () => {
  application({});
  const adapters = Object.entries(requireHere("rqlc/adapters") as Record<string, (handle: unknown) => unknown>);
  expect(adapters).toHaveLength(7);
  for (const [name, adapter] of adapters) {
    for (const handle of [undefined, {}, "postgres://"]) {
      expect(() => adapter(handle)).toThrow(requireHere("rqlc/runtime/postgres").RqlError);
      expect(() => adapter(handle)).toThrow(name);
    }
  }
});

test("a bundle for a browser holds only the adapter that it uses", () => {
  application({ "app.js": 'export { fromKysely } from "rqlc/adapters";' });
  const options = { bundle: true, minify: true, write: false, format: "esm", platform: "browser" } as const;
  const { text } = buildSync({ ...options, absWorkingDir: process.cwd(), entryPoints: ["app.js"] }).outputFiles[0]!;
  expect(new Set(text.match(/\bfrom[A-Z]\w+/g))).toEqual(new Set(["fromKysely"]));
  expect(text.length).toBeLessThan(10_000);
});

test("the declarations need no library's types", () => {
  application({ "app.mts": 'export * from "rqlc/adapters";', "app.cts": 'export * from "rqlc/adapters";' });
  expect(typeErrors(["app.mts", "app.cts"])).toEqual([]);
});
