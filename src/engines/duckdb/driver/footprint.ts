// Measures DuckDB's memory and spill files.
// Its own limits apply to a whole instance, and miss the values that a query is computing.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { getHeapStatistics } from "node:v8";

/** Memory outside the JavaScript heap, which is where DuckDB's is. */
function nativeBytes(): number {
  return process.memoryUsage.rss() - getHeapStatistics().total_physical_size;
}

function spilledBytes(folder: string): number {
  try {
    const sizeOf = (name: string): number => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
    return readdirSync(folder).reduce((sum, name) => sum + sizeOf(name), 0);
  } catch {
    return 0; // DuckDB makes the folder only if it spills.
  }
}

/** Calls `onExcess` again and again once the process, or the folder, has grown by well over so many bytes. */
export function watchFootprint(bytes: number, spillFolder: string, onExcess: () => void): NodeJS.Timeout {
  const allowance = 1.25 * bytes;
  const [mostMemory, mostSpilled] = [nativeBytes() + allowance, spilledBytes(spillFolder) + allowance];
  let exceeded = false;
  return setInterval(() => {
    exceeded ||= nativeBytes() > mostMemory || spilledBytes(spillFolder) > mostSpilled;
    if (exceeded) onExcess();
  }, 25).unref();
}
