import type { Channel } from "../../runtime/connection/channel.js";
import type { BoundStatement, Cells } from "../../runtime/connection/connection.js";

/** A statement, with others that go before and after it in the same round trip. Their rows are dropped. */
export interface Pipeline extends BoundStatement {
  readonly before?: readonly (string | BoundStatement)[];
  readonly after?: readonly string[];
  /** Whether to keep it prepared. */
  readonly prepares?: boolean;
}

export interface PostgresChannel extends Channel {
  /**
   * Whether it takes a Pipeline, and uses the simple query protocol for other SQL without values, which may then hold
   * several statements.
   */
  readonly simpleProtocol?: boolean;
  /** The number of the server's process, as the session was told. A pooler makes one up. */
  readonly processId?: number | null;
  /** Whether the application's statements may come between the run's. */
  readonly interleaves?: boolean | undefined;
  /** From the protocol's status flags. Undefined where they are unknown, or earlier statements have yet to end. */
  inTransaction(): boolean | undefined;
  rows(statement: Pipeline, lazily: boolean): AsyncGenerator<Cells[], void>;
}
