import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

/** The relative paths that a module loads before it runs. `import type` and `import()` load none. */
function valueImports(text) {
  const statements = text.matchAll(/^(?:import|export) (?!type )(?:[\w\s,*{}]+ from )?"(\.[^"]+)\.js";/gm);
  return [...statements].map(([, path]) => `${path}.ts`);
}

/** One cycle for each edge that leads back to a file on the path of a depth-first search. */
function cyclesOf(graph) {
  const finished = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(" -> ")];
    if (finished.has(file)) return [];
    const cycles = graph.get(file).flatMap((imported) => visit(imported, [...path, file]));
    finished.add(file);
    return cycles;
  };
  return [...graph.keys()].flatMap((file) => visit(file, []));
}

test("a cycle is found through imports and re-exports, but not through types", () => {
  const sources = {
    "./a.ts": 'import {\n  b,\n  type B,\n} from "./b.js";',
    "./b.ts": 'import type { A } from "./a.js";\nexport * from "./c.js";',
    "./c.ts": 'import "./a.js";',
  };
  const graph = new Map(Object.entries(sources).map(([file, text]) => [file, valueImports(text)]));
  expect(cyclesOf(graph)).toEqual(["./a.ts -> ./b.ts -> ./c.ts -> ./a.ts"]);
});

test("src/ has no import cycle", () => {
  const files = readdirSync("src", { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => join("src", path));
  const importsOf = (file) => valueImports(readFileSync(file, "utf8")).map((path) => join(dirname(file), path));
  expect(cyclesOf(new Map(files.map((file) => [file, importsOf(file)])))).toEqual([]);
});
