// MariaDB and MySQL share their clients, so a driver asks the server which it is. The answer also names the database,
// by which each new transaction finds what earlier ones have checked. That spares it a dozen round trips.
import type { DriverConnection } from "../../../runtime/driver.js";

export type MysqlServer = Required<Pick<DriverConnection, "dialect" | "database">>;

/** A memo holds for one `sql_mode`. The limit overrides `sql_select_limit`. */
const question =
  "SELECT HEX(CONCAT_WS(' ', @@hostname, @@port, database(), current_user(), @@sql_mode)), version() LIMIT 1";

const servers = new Map<string, MysqlServer>();

/** Releases the connection if it fails. */
export async function identify(connection: DriverConnection): Promise<MysqlServer> {
  let answer: string;
  try {
    const [cells = []] = await connection.query(question, []);
    answer = cells.map((cell) => (cell instanceof Uint8Array ? new TextDecoder().decode(cell) : cell)).join(" ");
  } catch (error) {
    await connection.release(false);
    throw error;
  }
  const server = servers.get(answer) ?? { dialect: answer.includes("MariaDB") ? "mariadb" : "mysql", database: {} };
  servers.set(answer, server);
  return server;
}
