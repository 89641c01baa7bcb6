import type { BoundStatement } from "../../runtime/connection/connection.js";
import type { CatalogChannel } from "./catalog.js";

export interface TransactionState {
  readonly open: boolean;
  readonly autocommit: boolean;
}

export interface MariadbChannel extends CatalogChannel {
  /** From the protocol's status flags, where the client shows them. */
  transactionState?(): Promise<TransactionState>;
  /** Whether a statement that was sent before the run may have yet to end. */
  isBusy?(): boolean;
  /** How many warnings the last query raised, where the client shows that. */
  warningCount(): number | undefined;
  /** Has a statement with values stay prepared after the run. */
  keep?(statement: BoundStatement): void;
  /** Closes the other statements that the channel has prepared, and with `all` those too. */
  unprepare?(all: boolean): void;
}
