// Statements and cancellation on a mysql2 connection, untouched by the application's options.
import { causedBy } from "../../../diagnostics/cause.js";
import type { Connection as Client, FieldPacket, QueryError, QueryOptions, ResultSetHeader, TypeCast } from "mysql2";
import { pullBatches } from "../../../runtime/connection/batches.js";
import {
  DatabaseFailure,
  plain,
  type BoundStatement,
  type Cells,
  type CountedStatement,
  type Ownership,
} from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import { known } from "../../../diagnostics/unreachable.js";
import { absorbErrors } from "../../../node/network.js";
import { readAll } from "../../../runtime/connection/channel.js";
import { compound } from "../compound.js";
import type { MariadbChannel, TransactionState } from "../channel.js";
import { connectionLost, failureOf } from "../failures.js";
import type { Flavour } from "../settings.js";
import { closeGate } from "./gate.js";
import { connectAgain, isIdle, onWarningCount, socketOf } from "./internals.js";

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

/** mysql2 files a statement under its options as well as its text, though its types allow only the text. */
function keyOf(sql: string): string {
  return { ...options, sql } as unknown as string;
}

/** What a connection's first run finds out. */
const probed = new WeakMap<object, Readonly<{ flavour: Flavour; misreadsDoubles: boolean }>>();

const [inTransactionFlag, autocommitFlag] = [1, 2];

export class Mysql2Channel implements MariadbChannel {
  readonly ownership: Ownership;
  readonly gate: Gate | undefined;
  readonly handle: object | undefined;
  readonly interruptible = true;
  broken: boolean = false;
  readonly #client: Client;
  readonly #close: (broken: boolean) => void | Promise<void>;
  readonly #prepared: Set<string> = new Set();
  #warnings: number | undefined;
  readonly #charsetNumber: number | undefined;
  #flavour: Flavour = "mariadb";

  constructor(client: Client, ownership: Ownership, close: (broken: boolean) => void | Promise<void>, handle?: object) {
    this.handle = handle;
    this.gate = ownership === "shared" ? closeGate(client) : undefined;
    this.ownership = ownership;
    this.#client = client;
    this.#charsetNumber = client.config.charsetNumber;
    this.#close = close;
  }

  /** Which of the two engines the server is. */
  async identify(): Promise<Flavour> {
    // All the connections of a pool are to one kind of server.
    let found = probed.get(this.handle ?? this.#client);
    if (!found) {
      socketOf(this.#client); // An unsupported mysql2 fails here, and not when a run must be stopped.
      // The limit overrides sql_select_limit.
      const sql = `SELECT version(), ${hardDoubles.map((double) => double.toExponential()).join(", ")} LIMIT 1`;
      const [[version, ...doubles] = []] = await readAll(this, sql);
      found = {
        flavour: String(version).includes("MariaDB") ? "mariadb" : "mysql",
        misreadsDoubles: hardDoubles.some((double, index) => double !== doubles[index]),
      };
      probed.set(this.handle ?? this.#client, found);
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

  /** As one compound statement, since the application's connection may not take several in one text. */
  async executeAll(statements: readonly CountedStatement[]): Promise<number[]> {
    const names = statements.map((_, index) => `rqlc_count_${index}`);
    const body = statements.map(
      ({ sql, reads }, at) => `${sql};\nSET ${names[at]} = ${reads ? "FOUND_ROWS" : "ROW_COUNT"}();\n`,
    );
    const sql = compound(`DECLARE ${names.join(", ")} BIGINT;\n${body.join("")}SELECT ${names.join(", ")} LIMIT 1;`);
    // The rows of each SELECT, and then the status of the whole.
    const results = await this.#command<Cells[][]>({ sql, values: statements.flatMap(({ values }) => values) });
    return known(results.at(-2)?.[0]).map(Number);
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
          this.#warnings = undefined;
          onWarningCount(command, (count) => (this.#warnings = count));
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

  isBusy(): boolean {
    return !isIdle(this.#client);
  }

  warningCount(): number | undefined {
    return this.#warnings;
  }

  /** A server holds only so many prepared statements, for all its clients together. */
  unprepare(): void {
    for (const sql of this.#prepared) this.#send((client) => client.unprepare(keyOf(sql)));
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
  #command<Result = ResultSetHeader>(statement: BoundStatement): Promise<Result> {
    return new Promise<Result>((resolve, reject) => {
      const done = (error: QueryError | null, header: unknown): void => {
        // Before 3.15, mysql2 loses its encoding when a run sets the session back to utf8mb3.
        if (this.#charsetNumber) this.#client.config.charsetNumber ??= this.#charsetNumber;
        if (error) reject(this.#failure(error));
        else resolve(header as Result);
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
    return causedBy(failure, error);
  }

  #send<T>(call: (client: Client) => T): T {
    return this.gate ? this.gate.pass(() => call(this.#client)) : call(this.#client);
  }

  #request({ sql, values }: BoundStatement): QueryOptions {
    if (values.length > 0) this.#prepared.add(sql);
    return { typeCast: this.#castFor(values.length > 0), sql, values: [...values], ...options };
  }

  /** A cast function slows mysql2's parser, so there is one only where it is needed. */
  #castFor(prepared: boolean): TypeCast {
    if (!prepared && probed.get(this.handle ?? this.#client)?.misreadsDoubles) return uncastWithDoubles;
    return typeof this.#client.config.typeCast === "function" || this.#flavour === "mysql" ? uncast : true;
  }
}
