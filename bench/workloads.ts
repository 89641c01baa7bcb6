// The large workloads. Each counts its rows, so that printing them is not what is timed.
import { blockPairs, paperQuery, randomPairs, seeded, times, type Cells, type Workload } from "./data.js";

function closureProgram(type: string, second: string, allow: string, rest: string): string {
  return `table edges(x: ${type}, y: ${type})
fix(edges, (path) -> distinct(for a in path, b in ${second} where a.y == b.x yield (x = a.x, y = b.y))${allow})${rest}.size()`;
}

function counted(name: string): string {
  return `${paperQuery(name).trimEnd()}.size()`;
}

export function closureOf(name: string, type: "Int" | "String", edges: readonly Cells[]): Workload {
  return { name, source: closureProgram(type, "edges", "", ""), tables: { edges } };
}

export function closure(scale = 1): Workload {
  return closureOf("closure", "Int", randomPairs(1, 4000 * scale, 2000 * scale));
}

export function closureFrom(node: number, scale: number): Workload {
  const source = closureProgram("Int", "edges", "", `.filter((p) -> p.x == ${node})`);
  return { ...closure(scale), name: "closure-from-one", source };
}

export function closureNonLinear(): Workload {
  const source = closureProgram("Int", "path", ", allow(P4)", "");
  return { name: "closure-non-linear", source, tables: { edges: randomPairs(2, 1000, 500) } };
}

export function shortestPaths(nodes: number): Workload {
  const below = seeded(3);
  const edge = times((nodes - 1) * 4, (index): Cells => {
    const from = 1 + Math.floor(index / 4);
    return [from, from + 1 + below(300), 1 + below(20)];
  });
  return { name: "shortest-paths", source: counted("shortest-paths"), tables: { edge } };
}

export function andersen(scale = 1): Workload {
  const table = (seed: number, count: number): Cells[] =>
    blockPairs(seed, count * scale, 100_000 * scale, 50).map((pair) => pair.map((variable) => `v${variable}`));
  const tables = {
    addressOf: table(4, 40_000),
    assign: table(5, 60_000),
    load: table(6, 20_000),
    store: table(7, 20_000),
  };
  return { name: "andersen", source: counted("andersen"), tables };
}

export function cspa(scale = 1): Workload {
  const table = (seed: number, count: number): Cells[] => blockPairs(seed, count * scale, 40_000 * scale, 40);
  return { name: "cspa", source: counted("cspa"), tables: { assign: table(8, 20_000), dereference: table(9, 10_000) } };
}

/** The closure of many small graphs, whose size grows in step with their number. */
export function closureOfBlocks(scale: number): Workload {
  const edges = randomPairs(10, 8000 * scale, 4000 * scale).map(([a, b]) => [a, a - (a % 100) + (b % 100)]);
  return closureOf("closure of small graphs", "Int", edges);
}
