import { RqlError } from "../diagnostics/error.js";

/** Loads a driver, which is an optional dependency. */
export async function loadDriver<T>(name: string, engine: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    throw unusableDriver(name, engine, error);
  }
}

export function unusableDriver(name: string, engine: string, error: unknown): RqlError {
  const { code, message } = error as NodeJS.ErrnoException;
  const missing = code?.endsWith("MODULE_NOT_FOUND") && message.includes(`'${name}'`);
  const problem = missing ? "which is not installed" : `which does not load (${message.split("\n")[0]})`;
  // Later versions crash Node.js 20.
  const version = name === "better-sqlite3" ? "@12" : "";
  return new RqlError(
    "database",
    `${engine} needs the package ${name}, ${problem}: run \`npm install ${name}${version}\``,
  );
}
