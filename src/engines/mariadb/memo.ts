// After its first run, a statement carries its settings and a check of the session, and so can be sent alone.
import { staleMarker, type Memo } from "../../runtime/connection/connection.js";
import type { Settings } from "./settings.js";

/** Its `check` is SQL for the session's database, as `database` gives it. */
export interface MariadbMemo extends Memo {
  /** SQL for the session's `sql_mode`. Null unless the plan is one statement, and the session can take it alone. */
  readonly mode: string | null;
}

export const database = "HEX(DATABASE())";

/** The client and the server must agree on these before a statement is sent, so it cannot set them. */
const characterSets = ["character_set_client", "character_set_results", "collation_connection"];

/** The modes that leave a statement's parsing as it is, which comes before its own `sql_mode` takes effect. */
const ordinaryMode =
  /^'((STRICT_\w+|NO_ZERO_\w+|NO_AUTO_\w+|NO_ENGINE_SUBSTITUTION|ERROR_FOR_DIVISION_BY_ZERO|TRADITIONAL|IGNORE_SPACE|ANSI_QUOTES|ONLY_FULL_GROUP_BY),?)*'$/;

/** The `mode` of a memo, from the session's own settings. */
export function modeOf(session: Settings): string | null {
  const mode = String(session.sql_mode);
  return ordinaryMode.test(mode) && characterSets.every((name) => String(session[name]).startsWith("'utf8mb4"))
    ? mode
    : null;
}

/** Without autocommit, the statement would open a transaction that nobody ends. */
const ordinarySession = `(@@autocommit OR @@in_transaction) AND @@character_set_client = 'utf8mb4'
  AND @@character_set_results = 'utf8mb4' AND @@character_set_connection = 'utf8mb4'`;

/** The statement with the settings added to its own. It fails as `stale` in another session than the memo's. */
export function alone(sql: string, { check, mode }: MariadbMemo, settings: Settings): string {
  const [prefix = "", own = ""] = /^SET STATEMENT (.*) FOR\n/.exec(sql) ?? [];
  const unchanged = `@@sql_mode = ${mode} AND ${database} <=> ${check} AND ${ordinarySession}`;
  const all = { ...settings, sql_mode: `IF(${unchanged}, ${settings.sql_mode}, '${staleMarker}')` };
  const added = Object.entries(all)
    .filter(([name]) => !characterSets.includes(name) && !own.includes(`${name}=`))
    .map(([name, value]) => `${name}=${value}`);
  return `SET STATEMENT ${added.join(", ")}${own && `, ${own}`} FOR\n${sql.slice(prefix.length)}`;
}
