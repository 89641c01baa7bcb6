// Statements and cancellation on a mysql2 connection, untouched by the application's options.
import type { Connection as Client, FieldPacket, QueryError, QueryOptions, ResultSetHeader, TypeCast } from "mysql2";
import { pullBatches } from "../../../runtime/connection/batches.js";
import {
  DatabaseFailure,
  plain,
  type BoundStatement,
  type Cells,
  type Ownership,
} from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import { absorbErrors } from "../../../node/network.js";
import { readAll } from "../../../runtime/connection/channel.js";
import type { MariadbChannel, TransactionState } from "../connection.js";
import { connectionLost, failureOf } from "../failures.js";
import type { Flavour } from "../settings.js";
import { closeGate } from "./gate.js";
import { connectAgain, socketOf } from "./internals.js";

const options = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  supportBigNumbers: true,
  bigNumberStrings: true,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
};

/**
 * Gives a cell as `options` ask. Older versions of mysql2 put the connection's cast function in the place of anything but
 * another function. They also ignore a statement's `jsonStrings`, and would round the numbers in MySQL's JSON.
 */
const uncast: TypeCast = (field, next) => (field.type === "JSON" ? field.string("utf8") : next());

/** Before 3.25, mysql2 misreads the last digits of some doubles in the results of statements that are not prepared. */
const uncastWithDoubles: TypeCast = (field, next) => {
  if (field.type !== "DOUBLE" && field.type !== "FLOAT") return uncast(field, next);
  const text = field.string();
  return text === null ? null : Number(text);
};

/** Each of those versions misreads one of these. */
const hardDoubles = [9.100000000000001, 5e-324];

function shapeOf(field: FieldPacket): unknown[] {
  const { schema, table, name, columnType, extendedTypeName, columnLength, characterSet, decimals, flags } = field;
  return [schema, table, name, columnType, extendedTypeName, columnLength, characterSet, decimals, flags];
}

/** What a connection's first run finds out. */
const probed = new WeakMap<Client, Readonly<{ flavour: Flavour; misreadsDoubles: boolean }>>();

const [inTransactionFlag, autocommitFlag] = [1, 2];

export class Mysql2Channel implements MariadbChannel {
  readonly ownership: Ownership;
  readonly gate: Gate | undefined;
  readonly interruptible = true;
  broken: boolean = false;
  readonly #client: Client;
  readonly #close: (broken: boolean) => void | Promise<void>;
  readonly #prepared: Set<string> = new Set();
  readonly #charsetNumber: number | undefined;
  #flavour: Flavour = "mariadb";

  constructor(client: Client, ownership: Ownership, close: (broken: boolean) => void | Promise<void>) {
    this.gate = ownership === "shared" ? closeGate(client) : undefined;
    this.ownership = ownership;
    this.#client = client;
    this.#charsetNumber = client.config.charsetNumber;
    this.#close = close;
  }

  /** Which of the two engines the server is. */
  async identify(): Promise<Flavour> {
    let found = probed.get(this.#client);
    if (!found) {
      socketOf(this.#client); // An unsupported mysql2 fails here, and not when a run must be stopped.
      // The limit overrides sql_select_limit.
      const sql = `SELECT version(), ${hardDoubles.map((double) => double.toExponential()).join(", ")} LIMIT 1`;
      const [[version, ...doubles] = []] = await readAll(this, sql);
      found = {
        flavour: String(version).includes("MariaDB") ? "mariadb" : "mysql",
        misreadsDoubles: hardDoubles.some((double, index) => double !== doubles[index]),
      };
      probed.set(this.#client, found);
    }
    this.#flavour = found.flavour;
    return found.flavour;
  }

  async transactionState(): Promise<TransactionState> {
    const { serverStatus } = await this.#command(plain("DO 0"));
    return { open: (serverStatus & inTransactionFlag) !== 0, autocommit: (serverStatus & autocommitFlag) !== 0 };
  }

  async execute(statement: BoundStatement): Promise<number> {
    return Number((await this.#command(statement)).affectedRows);
  }

  rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    const client = this.#client;
    const start = async (onRow: (cells: Cells) => void): Promise<void> => {
      let fail: (error: QueryError) => void = () => {};
      try {
        await new Promise((resolve, reject) => {
          // A lost connection is reported to the connection alone, where a statement has no callback.
          client.on("error", (fail = (error) => reject(this.#failure(error))));
          const request = this.#request(statement);
          const command = this.#send(() =>
            statement.values.length === 0 ? client.query(request) : client.execute(request),
          );
          command.on("result", (row) => onRow(row as unknown as Cells));
          command.on("error", fail).on("end", resolve);
        });
      } finally {
        client.off("error", fail);
      }
    };
    return pullBatches({
      start,
      pause: () => client.pause(),
      resume: () => client.resume(),
      interrupt: () => this.interrupt(),
    });
  }

  shapeOf(sql: string): Promise<string | null> {
    return new Promise((resolve) => {
      // The parser that mysql2 compiles would end the connection over a column named `__proto__`.
      const request = { ...this.#request(plain(sql)), disableEval: true };
      this.#send((client) =>
        client.query(request, (error, _rows, fields) => resolve(error ? null : JSON.stringify(fields.map(shapeOf)))),
      );
    });
  }

  /** A server holds only so many prepared statements, for all its clients together. */
  unprepare(): void {
    // mysql2 files a statement under its options as well as its text, though its types allow only the text here.
    for (const sql of this.#prepared)
      this.#send((client) => client.unprepare({ ...options, sql } as unknown as string));
    this.#prepared.clear();
  }

  /** Sends KILL QUERY from a second connection, made like the first: the application's pool may have none to spare. */
  interrupt(): Promise<void> {
    const { threadId } = this.#client;
    return new Promise((resolve) => {
      const other = connectAgain(this.#client);
      absorbErrors(other);
      const finish = (): void => {
        clearTimeout(timer);
        socketOf(other).destroy();
        resolve();
      };
      const timer = setTimeout(finish, 2000).unref();
      other.query(`KILL QUERY ${threadId}`, (error) => (error ? finish() : other.end(finish)));
    });
  }

  destroy(): void {
    this.broken = true;
    socketOf(this.#client).destroy();
  }

  async release(): Promise<void> {
    await this.#close(this.broken);
  }

  /** A statement with values is prepared, and stays so until `unprepare`. */
  #command(statement: BoundStatement): Promise<ResultSetHeader> {
    return new Promise<ResultSetHeader>((resolve, reject) => {
      const done = (error: QueryError | null, header: unknown): void => {
        // Before 3.15, mysql2 loses its encoding when a run sets the session back to utf8mb3.
        if (this.#charsetNumber) this.#client.config.charsetNumber ??= this.#charsetNumber;
        if (error) reject(this.#failure(error));
        else resolve(header as ResultSetHeader);
      };
      const request = this.#request(statement);
      this.#send((client) =>
        statement.values.length === 0 ? client.query(request, done) : client.execute(request, done),
      );
    });
  }

  #failure(error: QueryError): DatabaseFailure {
    const fromClient = error.fatal || (error.errno ?? 0) <= 0;
    const failure = fromClient ? connectionLost(this.#flavour, error) : failureOf(this.#flavour, error);
    if (failure.kind === "lost") this.broken = true;
    return failure;
  }

  #send<T>(call: (client: Client) => T): T {
    return this.gate ? this.gate.pass(() => call(this.#client)) : call(this.#client);
  }

  #request({ sql, values }: BoundStatement): QueryOptions {
    if (values.length > 0) this.#prepared.add(sql);
    return { ...options, typeCast: this.#castFor(values.length > 0), sql, values: [...values] };
  }

  /** A cast function slows mysql2's parser, so there is one only where it is needed. */
  #castFor(prepared: boolean): TypeCast {
    if (!prepared && probed.get(this.#client)?.misreadsDoubles) return uncastWithDoubles;
    return typeof this.#client.config.typeCast === "function" || this.#flavour === "mysql" ? uncast : true;
  }
}
