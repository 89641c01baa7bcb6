// mysql2 has no public way to reserve a connection, so this takes over its private `addCommand`. Every command goes
// through that, those of prepared statements and of bound methods too.
import type { Connection as Client } from "mysql2";
import { Gate, missingMember, override } from "../../../runtime/connection/gate.js";
import { socketOf } from "./internals.js";

type AddCommand = (this: Client, command: object) => unknown;

interface Internals {
  addCommand?: AddCommand;
  /** The flags of the server's last answer. Absent from the versions whose escaping ignores `sql_mode`. */
  readonly serverStatus?: number;
}

const noBackslashEscapesFlag = 512;

/** mysql2 escapes a statement's values at once, by the `sql_mode` in force, which during a run is the run's. */
function keepEscaping(client: Client): () => void {
  const { serverStatus } = client as Client & Internals;
  if (serverStatus === undefined && "noBackslashEscapes" in client.config)
    throw missingMember("mysql2", "serverStatus");
  if (((serverStatus ?? 0) & noBackslashEscapesFlag) === 0) return () => {};
  return override(client.config, "noBackslashEscapes", { value: true });
}

export function closeGate(client: Client): Gate {
  const internals = client as Client & Internals;
  const { addCommand } = internals;
  if (!addCommand) throw missingMember("mysql2", "addCommand");
  const held: object[] = [];
  // mysql2 swaps in a method that refuses all commands, on a failure and on `end()`. What came before `end()` still runs.
  let refuse: AddCommand | undefined;
  const send = (command: object): unknown =>
    (refuse && !socketOf(client).writable ? refuse : addCommand).call(client, command);
  const add = (command: object): unknown => {
    if (!gate.holds) return send(command);
    if (refuse) return refuse.call(client, command);
    held.push(command);
    gate.noteWaiting();
    return command;
  };
  const restorers = [
    keepEscaping(client),
    override(client, "addCommand", { get: () => add, set: (method: AddCommand) => void (refuse = method) }),
  ];
  const gate = new Gate(() => {
    for (const restore of restorers) restore();
    if (refuse) internals.addCommand = refuse;
    held.forEach(send);
  });
  return gate;
}
