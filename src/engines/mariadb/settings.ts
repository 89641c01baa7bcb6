// The session variables that a run sets.
import {
  plain,
  type BoundStatement,
  type Requirements,
  type ResourceLimits,
} from "../../runtime/connection/connection.js";
import type { Channel } from "../../runtime/connection/channel.js";
import { cellText } from "../../runtime/values/decode.js";

export type Flavour = "mariadb" | "mysql";

/** Each value is SQL. */
export type Settings = Readonly<Record<string, string | number>>;

const unlimited = "18446744073709551615";
const slowestReader = 24 * 60 * 60;
const megabyte = 1024 * 1024;

/** Several of these would cut a result short or change its values without an error. The time zone stays the application's. */
const requiredSettings: Settings = {
  character_set_client: "'utf8mb4'",
  character_set_results: "'utf8mb4'",
  collation_connection: "'utf8mb4_general_ci'",
  sql_mode: "'STRICT_ALL_TABLES'",
  sql_select_limit: unlimited,
  sql_safe_updates: 0,
  sql_auto_is_null: 0,
  sql_notes: 0,
  max_error_count: 1024,
  group_concat_max_len: 1024 * megabyte,
};

/** Memory is taken only as it is needed. */
const memoryTables = 256 * megabyte;
const speed: Settings = { tmp_table_size: memoryTables, max_heap_table_size: memoryTables };

/**
 * InnoDB takes seconds to undo a large statement that is stopped, and its file for temporary tables keeps its size until
 * the server restarts. But a stopped statement on MyISAM goes into a binary log of statements, and would halt a replica.
 */
const tableEngine = "IF(@@log_bin AND @@binlog_format = 'STATEMENT', 'InnoDB', 'MyISAM')";

/** In whole megabytes, since strict mode refuses a size that the server would have to round. */
function sizeLimits({ bytes }: ResourceLimits): Settings {
  const size = Math.ceil(bytes / megabyte) * megabyte;
  return { tmp_disk_table_size: size, ...(size < memoryTables && { tmp_table_size: size }) };
}

export function settingsFor(
  flavour: Flavour,
  { ownership, interruptible }: Channel,
  { temporaryTables, resources, deadline }: Requirements,
): Settings {
  const common =
    ownership === "owned" ? { ...requiredSettings, ...speed, net_write_timeout: slowestReader } : requiredSettings;
  // MySQL's dialect reads a TIMESTAMP exactly only in UTC.
  if (flavour === "mysql") return { ...common, time_zone: "'+00:00'", cte_max_recursion_depth: 4294967295 };
  return {
    ...common,
    max_recursive_iterations: 4294967295,
    // Hash joins, without which a join of tables that have no index takes quadratic time.
    // At levels 3 and 4 they would also take the place of look-ups in the user's indexes.
    join_cache_level: 8,
    join_buffer_size: 2 * megabyte,
    // The server picks a depth. By default it tries every order of a join, which for 15 tables takes minutes.
    optimizer_search_depth: 0,
    ...(ownership === "owned" && { tmp_disk_table_size: "DEFAULT", max_statement_time: "DEFAULT" }),
    ...(temporaryTables && { default_tmp_storage_engine: tableEngine }),
    ...(resources && sizeLimits(resources)),
    ...((ownership === "owned" || !interruptible) && serverTimeout(deadline, interruptible)),
  };
}

/** Ends the statement if this process is killed outright, or if the channel cannot cancel it. */
export function serverTimeout(deadline: number | null, interruptible: boolean): Settings {
  if (deadline === null) return {};
  return { max_statement_time: Math.max(Math.ceil((deadline - Date.now()) / 1000), 0) + (interruptible ? 2 : 1) };
}

/**
 * A bound text has a collation that no variable shows. Setting `character_set_client` resets it, after which `? = 'a'`
 * may fail for its mix of collations. NAMES sets it to the connection's.
 */
export function assignments(settings: Settings): BoundStatement {
  const { character_set_client: client, character_set_results: results, ...others } = settings;
  const collation = String(settings.collation_connection);
  const hasNames = client !== undefined && collation.startsWith(`${String(client).slice(0, -1)}_`);
  const each = Object.entries(hasNames ? others : settings).map(([name, value]) => `${name} = ${value}`);
  if (hasNames) each.push(`NAMES ${client} COLLATE ${collation}`, `character_set_results = ${results}`);
  return plain(`SET SESSION ${each.join(", ")}`);
}

/** A setting's value as SQL. None that is changed can hold a quote. */
export function settingLiteral(value: unknown): string {
  const text = value === null ? "NULL" : cellText(value);
  return value === null || /^\d+(\.\d+)?$/.test(text) ? text : `'${text}'`;
}
