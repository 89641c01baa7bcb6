import type { BuiltInDriver, HandleKind } from "../../node/built-in-driver.js";
import { wrongEngine } from "../../runtime/run/run-compiled.js";

/** A driver without its code. */
type DriverData = Pick<BuiltInDriver, "packageName" | "schemes" | "urlForm"> & {
  readonly handles: readonly Pick<HandleKind, "members">[];
};

/**
 * Stands in for the driver of `engine` in the entry of another engine, such as `rqlc/runtime/postgres`, which
 * scripts/build/library.js writes. It knows that engine's URLs and connections only to say that they are the wrong ones.
 */
export function refusingDriver(entryEngine: string, engine: string, data: DriverData): BuiltInDriver {
  const refuse = (): Promise<never> => Promise.reject(wrongEngine(entryEngine, engine));
  const handles = data.handles.map(({ members }) => ({ members, adopt: refuse }));
  return { ...data, openUrl: refuse, handles, selectFromCsv: null };
}
