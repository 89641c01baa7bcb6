import { RqlError } from "../../diagnostics/error.js";
import { readAll } from "../../runtime/connection/channel.js";
import { DatabaseFailure, type BoundStatement, type Cells } from "../../runtime/connection/connection.js";
import { DriverChannel } from "../../runtime/connection/user-driver.js";
import type { DriverConnection, SqliteValue } from "../../runtime/driver.js";
import { failureOf } from "./failures.js";
import { decimalSum, scalarFunctions } from "./functions.js";
import { StatementGuard } from "./statement-guard.js";
import { missingFunctionFailure, withoutFunctions } from "./without-functions.js";

/** One more than the largest integer that a double holds exactly. */
const unsafeInteger = "9007199254740993";

/** A user's driver, with rqlc's functions defined on it where it allows that. */
export class SqliteChannel extends DriverChannel {
  readonly hasFunctions: boolean;
  readonly guard: StatementGuard = new StatementGuard();
  readonly #connection: DriverConnection;
  /** What a function threw during the current statement. A client may pass on only its message, or nothing. */
  #thrown: unknown;

  constructor(connection: DriverConnection) {
    super(connection, (error) => {
      if (this.#thrown instanceof DatabaseFailure) return this.#thrown;
      return missingFunctionFailure(error) ?? failureOf(this.#thrown instanceof Error ? this.#thrown : error);
    });
    this.#connection = connection;
    this.hasFunctions = connection.defineFunction !== undefined;
  }

  async defineFunctions(): Promise<void> {
    if (!this.hasFunctions) return;
    const connection = this.#connection;
    await this.call(async () => {
      for (const [name, compute] of scalarFunctions) {
        await connection.defineFunction?.(name, this.#recording(compute), { deterministic: true });
      }
      for (const [name, check] of Object.entries(this.guard.functions)) {
        await connection.defineFunction?.(name, this.#recording(check), { deterministic: false });
      }
      await connection.defineAggregate?.(decimalSum.name, decimalSum.start, this.#recording(decimalSum.step));
    });
    // A function cannot tell a rounded integer from a REAL, so the driver is tested once.
    const [[echo] = []] = await readAll(this, `SELECT rqlc_decimal_add(${unsafeInteger}, 0)`);
    if (echo === unsafeInteger) return;
    throw new RqlError(
      "usage",
      "the driver's `defineFunction` must pass integers as bigints, since numbers lose precision",
    );
  }

  override execute(statement: BoundStatement): Promise<number> {
    return super.execute(this.#next(statement));
  }

  override rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    return super.rows(this.#next(statement));
  }

  #next({ sql, values }: BoundStatement): BoundStatement {
    this.#thrown = undefined;
    this.guard.nextStatement();
    return { sql: this.hasFunctions ? sql : withoutFunctions(sql), values };
  }

  #recording(compute: (...args: SqliteValue[]) => SqliteValue): (...args: SqliteValue[]) => SqliteValue {
    return (...args) => {
      try {
        return compute(...args);
      } catch (error) {
        this.#thrown = error;
        throw error;
      }
    };
  }
}
