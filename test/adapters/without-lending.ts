import type { Driver } from "../../src/index.js";

const stripped = new WeakMap<Driver, Driver>();

/** The driver as it works outside Node.js, or over a package that rqlc does not know. */
export function withoutLending(driver: Driver): Driver {
  if (!stripped.has(driver))
    stripped.set(driver, { dialect: driver.dialect, connect: (signal) => driver.connect(signal) });
  return stripped.get(driver)!;
}
