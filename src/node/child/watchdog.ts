import { Worker } from "node:worker_threads";
import { outOfMemoryMark } from "./protocol.js";

const script = `
const { parent, limit, mark } = require("node:worker_threads").workerData;
const isOrphan = () => {
  try {
    return !process.kill(parent, 0) || process.ppid !== parent;
  } catch {
    return true;
  }
};
setInterval(() => {
  const tooLarge = process.memoryUsage.rss() > limit[0];
  if (tooLarge) require("node:fs").writeSync(2, mark);
  if (tooLarge || isOrphan()) process.kill(process.pid, "SIGKILL");
}, 50);`;

/**
 * A thread that kills this process once its parent is gone, whatever the main thread is busy with.
 * Gives the function that also has it kill the process when that has grown by so many bytes.
 */
export function startWatchdog(parent: number): (bytes: number | null) => void {
  const limit = new Float64Array(new SharedArrayBuffer(8)).fill(Infinity);
  new Worker(script, { eval: true, execArgv: [], workerData: { parent, limit, mark: outOfMemoryMark } }).unref();
  return (bytes) => void limit.fill(bytes === null ? Infinity : process.memoryUsage.rss() + bytes);
}
