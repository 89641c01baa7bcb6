// Statements and cancellation on a mysql2 connection, untouched by the application's options.
import type { Connection as Client, FieldPacket, QueryError, QueryOptions, ResultSetHeader, TypeCast } from "mysql2";
import { pullBatches } from "../../../runtime/connection/batches.js";
import {
  collect,
  DatabaseFailure,
  plain,
  type BoundStatement,
  type Cells,
  type FailureKind,
} from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import { absorbErrors } from "../../../node/network.js";
import { connectAgain, socketOf } from "./internals.js";

export type Flavour = "mariadb" | "mysql";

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

const failureKinds: Readonly<Record<number, FailureKind>> = {
  1021: "out-of-resources", // The disk is full.
  1037: "out-of-resources", // Out of memory.
  1048: "null",
  1114: "out-of-resources", // A table is full.
  1263: "null",
  1290: "no-temporary-tables", // The server is read-only.
  1301: "out-of-resources", // A value is larger than max_allowed_packet.
  1792: "no-temporary-tables", // The transaction is read-only.
  1969: "timeout",
};

/** The server is shutting down, or has ended this connection. */
const disconnectErrors = [1053, 1927];

const noDatabase = 1046;

const flavours = new WeakMap<Client, Flavour>();

export class Wire {
  readonly gate: Gate | undefined;
  readonly #client: Client;
  readonly #prepared: Set<string> = new Set();
  #engine: string = "MariaDB";
  broken: boolean = false;

  constructor(client: Client, gate?: Gate) {
    this.gate = gate;
    this.#client = client;
  }

  /** Which of the two engines the server is. */
  async identify(): Promise<Flavour> {
    let flavour = flavours.get(this.#client);
    if (!flavour) {
      socketOf(this.#client); // An unsupported mysql2 fails here, and not when a run must be stopped.
      // The limit overrides sql_select_limit.
      const [[version] = []] = await this.read(plain("SELECT version() LIMIT 1"));
      flavours.set(this.#client, (flavour = String(version).includes("MariaDB") ? "mariadb" : "mysql"));
    }
    if (flavour === "mysql") this.#engine = "MySQL";
    return flavour;
  }

  /** A statement with values is prepared, and stays so until `unprepare`. */
  execute(statement: BoundStatement): Promise<ResultSetHeader> {
    return new Promise<ResultSetHeader>((resolve, reject) => {
      const done = (error: QueryError | null, header: unknown): void =>
        error ? reject(this.failure(error)) : resolve(header as ResultSetHeader);
      const request = this.#request(statement);
      this.#send((client) =>
        statement.values.length === 0 ? client.query(request, done) : client.execute(request, done),
      );
    });
  }

  rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    const client = this.#client;
    const start = async (onRow: (cells: Cells) => void): Promise<void> => {
      let fail: (error: QueryError) => void = () => {};
      try {
        await new Promise((resolve, reject) => {
          // A lost connection is reported to the connection alone, where a statement has no callback.
          client.on("error", (fail = (error) => reject(this.failure(error))));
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
      interrupt: () => this.killQuery(),
    });
  }

  read(statement: BoundStatement): Promise<Cells[]> {
    return collect(this.rows(statement));
  }

  /** The descriptions of a result's columns, or null where the statement fails. */
  fields(sql: string): Promise<FieldPacket[] | null> {
    return new Promise((resolve) => {
      // The parser that mysql2 compiles would end the connection over a column named `__proto__`.
      const request = { ...this.#request(plain(sql)), disableEval: true };
      this.#send((client) => client.query(request, (error, _rows, fields) => resolve(error ? null : fields)));
    });
  }

  /** A server holds only so many prepared statements, for all its clients together. */
  unprepare(): void {
    // mysql2 files a statement under its options as well as its text, though its types allow only the text here.
    for (const sql of this.#prepared)
      this.#send((client) => client.unprepare({ ...options, sql } as unknown as string));
    this.#prepared.clear();
  }

  /** From a second connection, made like the first: the application's pool may have none to spare. */
  killQuery(): Promise<void> {
    const { threadId } = this.#client;
    return new Promise((resolve) => {
      const other = connectAgain(this.#client);
      absorbErrors(other);
      const finish = (): void => {
        clearTimeout(timer);
        new Wire(other).destroy();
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

  failure(error: Pick<QueryError, "errno" | "message" | "fatal">): DatabaseFailure {
    const { errno = 0, message } = error;
    if (error.fatal || errno <= 0 || disconnectErrors.includes(errno)) {
      this.broken = true;
      return new DatabaseFailure("lost", `the connection to ${this.#engine} was lost: ${message}`);
    }
    const kind = failureKinds[errno] ?? "other";
    const advice = errno === noDatabase ? "; name one in the URL, as in mariadb://HOST/DATABASE" : "";
    const failure = new DatabaseFailure(
      kind,
      `${this.#engine}: ${message}${advice}`,
      /olumn '(.*)'/s.exec(message)?.[1],
    );
    failure.cause = errno;
    return failure;
  }

  #send<T>(call: (client: Client) => T): T {
    return this.gate ? this.gate.pass(() => call(this.#client)) : call(this.#client);
  }

  #request({ sql, values }: BoundStatement): QueryOptions {
    if (values.length > 0) this.#prepared.add(sql);
    const typeCast = typeof this.#client.config.typeCast === "function" || this.#engine === "MySQL" ? uncast : true;
    return { ...options, typeCast, sql, values: [...values] };
  }
}
