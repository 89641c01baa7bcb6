import { databaseError } from "../diagnostics/cause.js";
import type { RqlError } from "../diagnostics/error.js";
import { withFacts } from "../diagnostics/facts.js";

/** Loads a driver, which is an optional dependency. `version` is what to add to its name to install it. */
export async function loadDriver<T>(
  name: string,
  engine: string,
  load: () => Promise<T>,
  version: string = "",
): Promise<T> {
  try {
    return await load();
  } catch (error) {
    throw unusableDriver(name, engine, error, version);
  }
}

export function unusableDriver(name: string, engine: string, error: unknown, version: string): RqlError {
  const { code, message } = error as NodeJS.ErrnoException;
  const missing =
    code?.endsWith("MODULE_NOT_FOUND") && [`'${name}'`, `'${name}/`].some((part) => message.includes(part));
  const problem = missing ? "which is not installed" : `which does not load (${message.split("\n")[0]})`;
  const text = `${engine} needs the package ${name}, ${problem}: run \`npm install ${name}${version}\``;
  return withFacts(databaseError(text, error), { noDriver: true });
}
