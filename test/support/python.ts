// The Python packages that some tests need, from the repository's own .venv.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const python = join(fileURLToPath(new URL("../..", import.meta.url)), ".venv/bin/python");

/** Whether .venv has the package. If not, this prints a notice, and in CI throws. */
export function hasPythonPackage(name: string, neededBy: string): boolean {
  const look = "import importlib.metadata, sys; importlib.metadata.version(sys.argv[1])";
  if (spawnSync(python, ["-c", look, name]).status === 0) return true;
  const advice = "python3 -m venv .venv && .venv/bin/pip install -r test/requirements.txt";
  if (process.env.CI === "true") throw new Error(`CI needs ${name}: ${advice}`);
  console.warn(`\nNOTICE: ${neededBy} are skipped, since ${name} is missing. Run: ${advice}\n`);
  return false;
}
