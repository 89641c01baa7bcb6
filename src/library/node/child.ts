// The entry point of the child process, which answers its parent's requests one by one.
import { known } from "../../diagnostics/unreachable.js";
import {
  callMethod,
  openSyncDatabase,
  type SyncDatabase,
  type SyncMethod,
} from "../../engines/sqlite/driver/sync-database.js";
import { evaluateHere, type Batches } from "../../node/reference/evaluation.js";
import { encodeError, type Reply, type Request } from "../../node/child/protocol.js";
import { startWatchdog } from "../../node/child/watchdog.js";

const noticeMilliseconds = 50;

const limitMemory = startWatchdog(Number(process.argv[2]));
let database: SyncDatabase | undefined;
let evaluated: Batches | undefined;

function reply(message: Reply): void {
  process.send?.(message, undefined, undefined, () => {});
}

async function answer(request: Request): Promise<unknown> {
  switch (request.kind) {
    case "limit-memory":
      return limitMemory(request.bytes);
    case "open":
      database = await openSyncDatabase(request.path);
      return undefined;
    case "call":
      return callMethod(known(database), request.method as SyncMethod, request.args);
    case "evaluate": {
      let noticed = 0;
      evaluated = evaluateHere(request.evaluation, {
        poll() {},
        onRound(notice) {
          if (Date.now() - noticed < noticeMilliseconds) return;
          noticed = Date.now();
          reply({ kind: "notice", notice });
        },
      });
      return undefined;
    }
    case "rows":
      return known(evaluated).next().value ?? [];
  }
}

let previous = Promise.resolve();
process.on("message", (request: Request) => {
  previous = previous
    .then(() => answer(request))
    .then(
      (value) => reply({ kind: "value", value }),
      (error: unknown) => reply({ kind: "error", error: encodeError(error) }),
    );
});
