import { isAbsolute, relative, resolve, sep } from "node:path";
import type { CommandHost } from "../host.js";

/** GitHub finds a file by its path from the root of the repository, wherever the step ran. Other files keep theirs. */
export function repositoryPaths(env: CommandHost["env"]): (path: string) => string {
  const roots = [env.GITHUB_WORKSPACE || ".", "."];
  const inside = (path: string): boolean => path.split(sep)[0] !== ".." && !isAbsolute(path);
  return (path) => (roots.map((root) => relative(root, resolve(path))).find(inside) ?? path).replaceAll(sep, "/");
}
