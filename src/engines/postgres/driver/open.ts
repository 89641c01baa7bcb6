import type { Connection } from "../../../runtime/connection/connection.js";
import { PostgresConnection } from "../connection.js";
import { dial } from "./dial.js";
import { optionsOf, searchPathOf } from "./options.js";
import { postgres } from "../runtime.js";
import { PgChannel } from "./channel.js";

export async function openUrl(url: string, signal: AbortSignal): Promise<Connection> {
  const options = optionsOf(url);
  const searchPath = searchPathOf(options);
  const client = await dial(options, signal);
  return new PostgresConnection(postgres, new PgChannel(client, "owned", () => client.end()), searchPath);
}
