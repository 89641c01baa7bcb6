// Statements, COPY and cancellation on a `pg` client, untouched by the application's type parsers.
import { connect } from "node:net";
import type { Client, ClientConfig, Query, QueryResult } from "pg";
import type { Bound } from "../../../codegen/sql/expressions/syntax.js";
import type { BoundStatement, Cells } from "../../../runtime/connection/connection.js";

type Parser = (text: string) => unknown;

const asText: Parser = (text) => text;
const asBoolean: Parser = (text) => text === "t";

/** An array of several dimensions stays text, which no List accepts. */
function asArray(element: Parser): Parser {
  return (text) => {
    const items = text.slice(text.indexOf("{") + 1, -1);
    if (items.startsWith("{")) return text;
    return (items.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[^,]+/gs) ?? []).map((item) => {
      if (item === "NULL") return null;
      return element(item.startsWith('"') ? item.slice(1, -1).replace(/\\(.)/gs, "$1") : item);
    });
  };
}

/** Of the integers, the floats, numeric, the strings, date, the timestamps and uuid. */
const arrayTypes = [1005, 1007, 1016, 1021, 1022, 1231, 1003, 1009, 1014, 1015, 1182, 1115, 1185, 2951];

const parsers = new Map<number, Parser>([
  [16, asBoolean],
  [1000, asArray(asBoolean)],
  ...arrayTypes.map((oid): [number, Parser] => [oid, asArray(asText)]),
]);

const types = { getTypeParser: (oid: number): Parser => parsers.get(oid) ?? asText };

interface CopyChannel {
  sendCopyFromChunk(chunk: Buffer): void;
  endCopyFrom(): void;
}

export interface Exchange {
  readonly onRow?: (cells: Cells) => void;
  /** The input of a COPY … FROM STDIN. */
  readonly input?: Buffer;
}

const ownQueries = new WeakSet<object>();

export function isOwnQuery(query: object): boolean {
  return ownQueries.has(query);
}

/**
 * A client's `query_timeout` abandons a statement and leaves it running, and would drop the ROLLBACK behind it from the
 * queue. It also takes the errors of a query that has no callback.
 */
function liftReadTimeout(client: Client, query: Query, reject: (error: Error) => void): void {
  if (!(client as { connectionParameters?: ClientConfig }).connectionParameters?.query_timeout) return;
  Object.assign(query, { query_timeout: 2 ** 31 - 1, callback: (error: Error | null) => error && reject(error) });
}

/** Gives the number of rows that the statement affected. Without values, the SQL may hold several statements. */
export function send(
  client: Client,
  { sql, values }: BoundStatement,
  { onRow, input }: Exchange = {},
): Promise<number> {
  return new Promise((resolve, reject) => {
    const QueryClass = (client.constructor as unknown as { Query: new (config: object) => Query }).Query;
    const texts = values.map((value) => (value === null ? null : String(value)));
    const query = new QueryClass({ text: sql, values: texts, rowMode: "array", types });
    // A client made with `binary: true` would impose that on the query.
    Object.defineProperty(query, "binary", { get: () => false, set() {} });
    if (input) {
      const handleCopyInResponse = (channel: CopyChannel): void => {
        channel.sendCopyFromChunk(input);
        channel.endCopyFrom();
      };
      Object.assign(query, { handleCopyInResponse });
    }
    if (onRow) query.on("row", (row) => onRow(row as Cells));
    query.on("error", reject);
    query.on("end", (result) => resolve((result as QueryResult).rowCount ?? 0));
    liftReadTimeout(client, query, reject);
    ownQueries.add(query);
    client.query(query);
  });
}

const copyEscapes: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

function copyCell(value: Bound): string {
  if (value === null) return "\\N";
  return typeof value === "string"
    ? value.replace(/[\\\t\n\r]/g, (found) => copyEscapes[found] ?? found)
    : String(value);
}

export function copyText(rows: readonly (readonly Bound[])[]): Buffer {
  return Buffer.from(rows.map((row) => `${row.map(copyCell).join("\t")}\n`).join(""));
}

const cancelRequestCode = 80877102;

/**
 * The protocol's CancelRequest, which needs no password and no free connection slot, and passes through poolers.
 * The server closes the socket once it has signalled the session, so the request cannot strike a later statement.
 */
export function cancel(client: Client): Promise<void> {
  const { host, port, processID, secretKey } = client as Client & { processID: number; secretKey: number };
  const request = Buffer.alloc(16);
  [request.length, cancelRequestCode, processID, secretKey].forEach((word, index) =>
    request.writeInt32BE(word, 4 * index),
  );
  return new Promise((resolve) => {
    const socket = host.startsWith("/") ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    socket.setTimeout(500, () => socket.destroy());
    socket.on("error", () => {}).on("close", () => resolve());
    socket.resume().write(request);
  });
}
