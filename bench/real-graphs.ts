// Graphs from this computer's own files. Each is null where those are not installed.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import type { Cells, Workload } from "./data.js";
import { closureOf } from "./workloads.js";

function withoutRepeats(pairs: readonly Cells[]): Cells[] {
  return [...new Map(pairs.map((pair) => [pair.join(), pair])).values()];
}

/** The packages that each package needs, by APT's index. Of several alternatives, the first counts. */
export function debianPackages(): Workload | null {
  const { stdout, status } = spawnSync("apt-cache", ["dumpavail"], { encoding: "utf8", maxBuffer: 2 ** 29 });
  if (status !== 0) return null;
  const packages = new Set<string>();
  const needs: [string, string][] = [];
  let current = "";
  for (const [, field, value = ""] of stdout.matchAll(/^(Package|Depends|Pre-Depends): (.*)$/gm)) {
    if (field === "Package") packages.add((current = value));
    else for (const need of value.split(", ")) needs.push([current, need.replace(/[ :].*/, "")]);
  }
  const edges = withoutRepeats(needs.filter(([, need]) => packages.has(need)));
  return edges.length > 0 ? closureOf("debian", "String", edges) : null;
}

/** What each noun of Princeton's WordNet 3.0 is a kind or an instance of. Debian has it as `wordnet-base`. */
export function wordNetNouns(): Workload | null {
  const file = "/usr/share/wordnet/data.noun";
  if (!existsSync(file)) return null;
  const edges = [...readFileSync(file, "utf8").matchAll(/^(\d{8}) ([^|]*)/gm)].flatMap(([, noun, pointers = ""]) =>
    [...pointers.matchAll(/ @i? (\d{8}) /g)].map(([, kind]) => [Number(noun), Number(kind)]),
  );
  return closureOf("wordnet", "Int", withoutRepeats(edges));
}
