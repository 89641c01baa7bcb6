import type { CatalogChannel } from "./catalog.js";

export interface TransactionState {
  readonly open: boolean;
  readonly autocommit: boolean;
}

export interface MariadbChannel extends CatalogChannel {
  /** From the protocol's status flags, where the client shows them. */
  transactionState?(): Promise<TransactionState>;
  /** What a user's driver knows. */
  inTransaction?(): boolean | undefined;
  /** Whether a statement that was sent before the run may have yet to end. */
  isBusy?(): boolean;
  /** How many warnings the last query raised, where the client shows that. */
  warningCount(): number | undefined;
  /** Closes the statements that the channel has prepared. */
  unprepare?(): void;
}
