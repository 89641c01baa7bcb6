// The entry point of the child process, which answers its parent's requests one by one.
import { known } from "../../diagnostics/unreachable.js";
import { callStore, openStore, type Store } from "../../engines/sqlite/driver/store.js";
import { evaluateHere, type Batches } from "../reference/evaluation.js";
import { encodeError, type Reply, type Request } from "./protocol.js";
import { startWatchdog } from "./watchdog.js";

const noticeMilliseconds = 50;

const limitMemory = startWatchdog(Number(process.argv[2]));
let store: Store | undefined;
let evaluated: Batches | undefined;

function reply(message: Reply): void {
  process.send?.(message, undefined, undefined, () => {});
}

async function answer(request: Request): Promise<unknown> {
  switch (request.kind) {
    case "limit-memory":
      return limitMemory(request.bytes);
    case "open":
      store = await openStore(request.path);
      return undefined;
    case "store":
      return callStore(known(store), request.method, request.args);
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
