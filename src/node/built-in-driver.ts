import type { ScalarType } from "../language/types.js";
import type { Connection } from "../runtime/connection/connection.js";
import type { PlainFile } from "./csv/index.js";

/** One kind of connection or pool that a package gives an application. */
export interface HandleKind {
  /** It is known by these members, since the application's copy of the package need not be the one that rqlc would load. */
  readonly members: readonly string[];
  adopt(handle: object): Promise<Connection>;
}

/** What Node.js adds to an engine. Its methods load the engine's package and the rest of its driver on first use. */
export interface BuiltInDriver {
  readonly packageName: string;
  /** In lower case. */
  readonly schemes: readonly string[];
  /** Its URLs, for messages. */
  readonly urlForm: string;
  openUrl(url: string, signal: AbortSignal): Promise<Connection>;
  readonly handles: readonly HandleKind[];
  /** A query for a file's rows, with the declared columns as c0, c1…. Null where the engine reads no files. */
  readonly selectFromCsv: ((file: PlainFile, storageType: (type: ScalarType) => string) => string) | null;
}
