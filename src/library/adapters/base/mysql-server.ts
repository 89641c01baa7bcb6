// MariaDB and MySQL share their clients, so a driver asks the server which it is. The answer also names the database,
// by which each new transaction finds what earlier ones have checked. That spares it a dozen round trips.
import type { DriverConnection } from "../../../runtime/driver.js";

type MysqlServer = Required<Pick<DriverConnection, "dialect" | "database">>;

export interface MysqlIdentity {
  readonly server: MysqlServer;
  /** Names the session that was asked. */
  readonly session: string;
}

/** A memo holds for one `sql_mode`. The limit overrides `sql_select_limit`. */
const question = `SELECT HEX(CONCAT_WS(' ', @@hostname, @@port, connection_id())),
  HEX(CONCAT_WS(' ', @@hostname, @@port, database(), current_user(), @@sql_mode)), version() LIMIT 1`;

const servers = new Map<string, MysqlServer>();

/** Releases the connection if it fails. */
export async function identify(connection: DriverConnection): Promise<MysqlIdentity> {
  let texts: string[];
  try {
    const [cells = []] = await connection.query(question, []);
    texts = cells.map((cell) => (cell instanceof Uint8Array ? new TextDecoder().decode(cell) : String(cell)));
  } catch (error) {
    await connection.release(false);
    throw error;
  }
  const [session = "", answer] = [texts[0], texts.slice(1).join(" ")];
  const server = servers.get(answer) ?? { dialect: answer.includes("MariaDB") ? "mariadb" : "mysql", database: {} };
  servers.set(answer, server);
  return { server, session };
}

const lastTurns = new Map<string, Promise<void>>();

/**
 * Nested transactions are different objects on one session, so their runs take turns here. A run would otherwise
 * take another's settings for the application's, and restore them for good.
 */
export async function inTurn(session: string, connection: DriverConnection): Promise<DriverConnection> {
  const earlier = lastTurns.get(session);
  let endTurn = (): void => {};
  const turn = new Promise<void>((resolve) => (endTurn = resolve));
  lastTurns.set(session, turn);
  await earlier;
  return {
    ...connection,
    release(broken) {
      if (lastTurns.get(session) === turn) lastTurns.delete(session);
      endTurn();
      return connection.release(broken);
    },
  };
}
