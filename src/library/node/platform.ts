import { drivers } from "../../engines/drivers.js";
import { runtimes } from "../../engines/runtimes.js";
import { nodePlatform } from "../../node/platform.js";
import type { Platform } from "../../runtime/platform.js";

/** Node.js, with every engine and built-in driver. */
export const platform: Platform = nodePlatform(runtimes, drivers);
