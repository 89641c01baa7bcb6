// In Node.js a run also takes URLs and the connections of database packages, and can spool its result to a file.
import { totalmem } from "node:os";
import { RqlError } from "../diagnostics/error.js";
import { unusableHandle } from "../runtime/connection/bare-handle.js";
import type { Connection } from "../runtime/connection/connection.js";
import { abandonOnStop } from "../runtime/connection/turns.js";
import { connectDriver, connecting, isDriver, releasing } from "../runtime/connection/user-driver.js";
import type { Driver } from "../runtime/driver.js";
import type { EngineRuntimes } from "../runtime/engine.js";
import type { Stops } from "../runtime/limits/supervisor.js";
import type { Platform } from "../runtime/platform.js";
import type { BuiltInDriver } from "./built-in-driver.js";
import { FileSpool } from "./spool.js";
import { isReference, splitUrl } from "./url.js";

/** No message repeats the URL, since it may hold a password. */
function openUrl(drivers: readonly BuiltInDriver[], url: string, signal: AbortSignal): Promise<Connection> {
  if (isReference(url)) {
    throw new RqlError("usage", "reference: evaluates a program's source, and has no tables and no SQL of its own");
  }
  const { scheme, rest } = splitUrl(url);
  const driver = drivers.find(({ schemes }) => schemes.includes(scheme));
  if (driver) return driver.openUrl(url, signal);
  const forms = drivers.map(({ urlForm }) => urlForm).join(", ");
  const named = rest.startsWith("//") ? `, not ${scheme}://…` : "";
  throw new RqlError("usage", `the database must be given as ${forms} or reference:${named}`);
}

const kinds = new WeakMap<object, BuiltInDriver["handles"][number]>();

function adopt(drivers: readonly BuiltInDriver[], handle: unknown): Promise<Connection> {
  if (typeof handle === "object" && handle !== null) {
    const kind =
      kinds.get(handle) ??
      drivers.flatMap(({ handles }) => handles).find(({ members }) => members.every((name) => name in handle));
    if (kind) {
      kinds.set(handle, kind);
      return kind.adopt(handle);
    }
  }
  const names = [...new Set(drivers.map(({ packageName }) => packageName))];
  const packages = names.join(", ").replace(/, (?!.*,)/, " or ");
  const other = "for any other client, pass a driver, with a `dialect` and a `connect` method";
  throw unusableHandle(handle, `a URL, or an open connection or pool of ${packages}; ${other}`);
}

/** Finding it takes several reads of files. */
let memory: number | undefined;

/** A bundle holds only the engines and drivers that are passed here. */
export function nodePlatform(engines: EngineRuntimes, drivers: Readonly<Record<string, BuiltInDriver>>): Platform {
  const all = Object.values(drivers);
  async function borrow(driver: Driver, stops: Stops): Promise<Connection> {
    const lent = await connecting(() => driver.lend?.());
    if (!lent) return connectDriver(driver, engines, stops);
    try {
      return releasing(await adopt(all, lent.client), () => lent.release());
    } catch (error) {
      await lent.release();
      throw error;
    }
  }
  return {
    async connect(target, stops) {
      if (typeof target === "string") return openUrl(all, target, stops.signal);
      return abandonOnStop(isDriver(target) ? borrow(target, stops) : adopt(all, target), stops);
    },
    memoryBytes: () => (memory ??= Math.min(totalmem(), process.constrainedMemory() || Infinity)),
    createSpool: () => new FileSpool(),
  };
}
