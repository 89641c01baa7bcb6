import { RqlError } from "../../diagnostics/error.js";
import { readAll } from "../../runtime/connection/channel.js";
import { DatabaseFailure, type BoundStatement, type Cells } from "../../runtime/connection/connection.js";
import { DriverChannel } from "../../runtime/connection/user-driver.js";
import type { DriverConnection, SqliteValue } from "../../runtime/driver.js";
import { failureOf } from "./failures.js";
import { decimalSum, scalarFunctions } from "./functions.js";
import { StatementGuard } from "./statement-guard.js";
import { missingFunctionFailure, withoutFunctions } from "./without-functions/index.js";

/** One more than the largest integer that a double holds exactly. */
const unsafeInteger = "9007199254740993";

/** What the functions that were defined on a connection report to. */
interface Definitions {
  readonly guard: StatementGuard;
  /** What a function threw during the current statement. A client may pass on only its message, or nothing. */
  thrown?: unknown;
  done?: boolean;
}

const definitions = new WeakMap<DriverConnection, Definitions>();

/** A user's driver, with rqlc's functions defined on it where it allows that. */
export class SqliteChannel extends DriverChannel {
  readonly hasFunctions: boolean;
  readonly copiesAtOnce: boolean;
  readonly guard: StatementGuard;
  readonly #connection: DriverConnection;
  readonly #defined: Definitions;

  constructor(connection: DriverConnection) {
    const defined = definitions.get(connection) ?? { guard: new StatementGuard() };
    super(connection, (error) => {
      const { thrown } = defined;
      if (thrown instanceof DatabaseFailure) return thrown;
      return missingFunctionFailure(error) ?? failureOf(thrown instanceof Error ? thrown : error);
    });
    definitions.set(connection, defined);
    this.#connection = connection;
    this.#defined = defined;
    this.guard = defined.guard;
    this.hasFunctions = connection.defineFunction !== undefined;
    this.copiesAtOnce = connection.executeTogether !== undefined;
  }

  /** Defining a function expires every prepared statement, so it is done again only if those in place are another's. */
  async defineFunctions(): Promise<void> {
    if (!this.hasFunctions) return;
    if (this.#defined.done) {
      const [[id] = []] = await readAll(this, "SELECT rqlc_in_time()").catch(() => []);
      if (Number(id) === this.guard.id) return;
    }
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
    this.#defined.done = echo === unsafeInteger;
    if (this.#defined.done) return;
    throw new RqlError(
      "usage",
      "the driver's `defineFunction` must pass integers as bigints, since numbers lose precision",
    );
  }

  override execute(statement: BoundStatement): Promise<number> {
    return super.execute(this.#next(statement));
  }

  async executeTogether(statements: readonly BoundStatement[]): Promise<void> {
    await this.call(() => this.#connection.executeTogether?.(statements.map((statement) => this.#next(statement))));
  }

  override rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    return super.rows(this.#next(statement));
  }

  #next({ sql, values }: BoundStatement): BoundStatement {
    this.#defined.thrown = undefined;
    this.guard.nextStatement();
    return { sql: this.hasFunctions ? sql : withoutFunctions(sql), values };
  }

  #recording(compute: (...args: SqliteValue[]) => SqliteValue): (...args: SqliteValue[]) => SqliteValue {
    return (...args) => {
      try {
        return compute(...args);
      } catch (error) {
        this.#defined.thrown = error;
        throw error;
      }
    };
  }
}
