// The entry of the bundle that bin/rqlc.js loads.
import { reportFailure } from "./failure.js";
import { processHost } from "./host.js";
import { main } from "./main.js";
import { Output } from "./output.js";

export { main };

export async function start(): Promise<never> {
  const host = processHost();
  // Node.js would print a stack trace and all the fields of a driver's error, which may hold a password.
  process.on("uncaughtException", (error) => process.exit(reportFailure(error, { host, output: new Output(host) })));
  // All output has been taken by now, and a driver's idle handles must not keep the process.
  process.exit(await main(process.argv.slice(2), host));
}
