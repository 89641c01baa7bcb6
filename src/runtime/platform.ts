// What a run needs from the JavaScript runtime around it. node/platform.ts has the version for Node.js.
import { unusableHandle } from "./connection/bare-handle.js";
import type { Connection } from "./connection/connection.js";
import { connectDriver, isDriver } from "./connection/user-driver.js";
import type { EngineRuntimes } from "./engine.js";
import { memorySpool, type Spool } from "./limits/spool.js";
import type { Stops } from "./limits/supervisor.js";
import type { Target } from "./options.js";
import type { Awaitable } from "./task.js";

export interface Platform {
  /** Gives up with the stop's error once the run is stopped. */
  connect(target: Target, stops: Stops): Awaitable<Connection>;
  /** The machine's memory, which caps the default size limit. */
  memoryBytes(): number;
  createSpool(): Spool;
}

/** Browsers do not tell how much memory there is, and give a page a few gigabytes at most. */
const assumedMemoryBytes = 2_000_000_000;

/** Works in any JavaScript runtime, and takes only a `Driver` as its target. */
export function portablePlatform(engines: EngineRuntimes): Platform {
  return {
    async connect(target, stops) {
      if (isDriver(target)) return connectDriver(target, engines, stops);
      const reason = "URLs and the connections of database packages work only in Node.js";
      throw unusableHandle(target, `a driver, with a \`dialect\` and a \`connect\` method: ${reason}`);
    },
    memoryBytes: () => assumedMemoryBytes,
    createSpool: memorySpool,
  };
}
