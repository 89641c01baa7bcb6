import type { ScalarType } from "../language/types.js";
import type { Connection } from "../runtime/connection/connection.js";
import type { PlainFile } from "./csv/index.js";

/** What Node.js adds to an engine. Its methods load the engine's package and the rest of its driver on first use. */
export interface BuiltInDriver {
  readonly packageName: string;
  /** In lower case. */
  readonly schemes: readonly string[];
  /** Its URLs, for messages. */
  readonly urlForm: string;
  openUrl(url: string, signal: AbortSignal): Promise<Connection>;
  /**
   * Takes a connection or pool of the package, and gives null for any other object. It goes by the object's shape,
   * since the application's copy of the package need not be the one that rqlc would load.
   */
  adopt(handle: object): Promise<Connection> | null;
  /** A query for a file's rows, with the declared columns as c0, c1…. Null where the engine reads no files. */
  readonly selectFromCsv: ((file: PlainFile, storageType: (type: ScalarType) => string) => string) | null;
}

export function hasMembers(handle: object, ...names: string[]): boolean {
  return names.every((name) => name in handle);
}
