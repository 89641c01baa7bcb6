// Asks the server about the session as the application left it.
import { readAll } from "../../runtime/connection/channel.js";
import { cellText, isTrue } from "../../runtime/values/decode.js";
import type { PostgresChannel } from "./channel.js";
import { current, memorySettings, ordinarySession, requiredSettings, type Settings } from "./settings.js";
import { writeCount } from "./undone-writes.js";

export interface SessionFacts {
  /** Whether a transaction is open. */
  readonly open: boolean;
  /** The database's, by PostgreSQL's name for it. */
  readonly encoding: string;
  /** Whether it is PGlite. WebAssembly has no signals, so neither a timeout nor a cancel stops a statement. */
  readonly isPGlite: boolean;
  /** The application's values of the settings that a run changes. */
  readonly settings: Settings;
  /** Whether a statement can do without the run's settings and transaction. */
  readonly ordinary: boolean;
  readonly readCommitted: boolean;
  /** The cost from which the JIT compiles a statement. */
  readonly jitCost: number;
  /** The session's `statement_timeout`, in milliseconds. */
  readonly timeout: number;
  /** Whether no pooler is in between, which could hand a prepared statement's session to another client. */
  readonly direct: boolean;
  /** Tells one database from another, and the schemas in which a name is looked up. */
  readonly identity: string;
  /** The session's `writeCount`, where the application may write during the run. */
  readonly writes: string;
}

/** `open` is whether there is a transaction, if the channel can tell. */
export async function readSession(channel: PostgresChannel, open: boolean | undefined): Promise<SessionFacts> {
  const { simpleProtocol, processId } = channel;
  const names = Object.keys({ ...requiredSettings, ...memorySettings(null), statement_timeout: "" });
  const questions = [
    // The two times are equal only in the first command of a transaction, and only under the simple protocol.
    "statement_timestamp() = transaction_timestamp()",
    ordinarySession,
    `1000 * extract(epoch FROM ${current("statement_timeout")}::interval)`,
    "pg_backend_pid()",
    "version() ~ 'wasm|emcc'",
    "concat(pg_postmaster_start_time(), current_database(), current_schemas(false))",
    channel.interleaves ? `(${writeCount})` : "0",
    ...["server_encoding", "transaction_isolation", "jit_above_cost", ...names].map(current),
  ];
  const probes = open === undefined && !simpleProtocol;
  if (probes) questions.push("set_config('rqlc.in_transaction', 'on', true)");
  const [row = []] = await readAll(channel, `SELECT ${questions.join(", ")}`);
  const [
    first,
    ordinary,
    timeout,
    process,
    wasm,
    identity = "",
    writes = "",
    encoding = "",
    isolation = "",
    jitCost,
    ...values
  ] = row.map(cellText);
  const isPGlite = isTrue(wasm);
  // PGlite's clock has only milliseconds, so there the times can be equal later on too.
  open ??= !isTrue(first) || (probes && isPGlite);
  // A local setting lasts until the next statement only inside a transaction.
  if (probes && open)
    open = isTrue((await readAll(channel, "SELECT current_setting('rqlc.in_transaction', true) = 'on'"))[0]?.[0]);
  const settings = Object.fromEntries(names.map((name, at) => [name, String(values[at])]));
  return {
    open,
    encoding,
    isPGlite,
    settings,
    ordinary: isTrue(ordinary) && (open || isolation === "read committed"),
    readCommitted: isolation.startsWith("read "),
    jitCost: settings.jit === "on" && Number(jitCost) >= 0 ? Number(jitCost) : Infinity,
    timeout: Math.round(Number(timeout)) || Infinity,
    direct: Number(process) === processId,
    identity,
    writes,
  };
}
