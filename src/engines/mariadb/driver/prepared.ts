// The statements that stay prepared on a connection between runs.
import type { Connection as Client } from "mysql2";
import { Recent } from "../../../runtime/connection/recent.js";

/** A server holds only so many, for all its clients together: 16,382 by default. */
const mostPrepared = 32;

export interface KeptStatements {
  readonly texts: Recent<string>;
  /** Whether the application may have changed the session's database since they were prepared. */
  outdated: boolean;
  /** Set while rqlc sends a command of its own. */
  sending: boolean;
}

interface Command {
  readonly sql?: string;
  readonly query?: string;
}

const kept = new WeakMap<Client, KeptStatements>();

/**
 * A prepared statement goes on reading the database that it was prepared in, and neither it nor mysql2 can tell of a
 * later USE. So the connection's commands are watched from here on. Call this before a gate is closed.
 */
export function keptStatements(client: Client): KeptStatements {
  const found = kept.get(client);
  if (found) return found;
  const made: KeptStatements = { texts: new Recent(mostPrepared), outdated: false, sending: false };
  const internals = client as Client & { addCommand?: (command: Command) => unknown };
  const { addCommand } = internals;
  if (addCommand) {
    internals.addCommand = function (command) {
      made.outdated ||= !made.sending && /\buse\b/i.test(command.sql ?? command.query ?? "");
      return addCommand.call(this, command);
    };
  }
  kept.set(client, made);
  return made;
}
