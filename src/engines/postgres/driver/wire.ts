// Statements, COPY and cancellation on a `pg` client, untouched by the application's type parsers.
import { connect } from "node:net";
import type { Client, QueryResult, Submittable } from "pg";
import copyFrom from "pg-copy-streams/copy-from.js";
import { parse as parseArray } from "postgres-array";
import type { BoundStatement, Cells } from "../../../runtime/connection/connection.js";
import { unsupportedVersion } from "../../../node/private-members.js";
import { internalsOf } from "./internals.js";
import type { Bound } from "../../../codegen/bound-values.js";

type Parser = (text: string) => unknown;

const asText: Parser = (text) => text;
const asBoolean: Parser = (text) => text === "t";

/** An array of several dimensions stays text, which no List accepts. */
function asArray(element: Parser): Parser {
  return (text) => {
    const items = parseArray(text, element);
    return items.some(Array.isArray) ? text : items;
  };
}

/** The OIDs of arrays of the integers, the floats, numeric, the strings, date, the timestamps and uuid. */
const arrayTypes = [1005, 1007, 1016, 1021, 1022, 1231, 1003, 1009, 1014, 1015, 1182, 1115, 1185, 2951];

const parsers = new Map<number, Parser>([
  [16, asBoolean],
  [1000, asArray(asBoolean)],
  ...arrayTypes.map((oid): [number, Parser] => [oid, asArray(asText)]),
]);

const asBinary: Parser = () => {
  throw unsupportedVersion("pg", "binary");
};

const types = {
  getTypeParser: (oid: number, format?: string): Parser =>
    format === "binary" ? asBinary : (parsers.get(oid) ?? asText),
};

const ownQueries = new WeakSet<object>();

/** Whether rqlc sent the query, and not the application. */
export function isOwnQuery(query: object): boolean {
  return ownQueries.has(query);
}

function submit(client: Client, query: Submittable, reject: (error: Error) => void): void {
  // A client's `query_timeout` would abandon the statement while it runs, and drop the ROLLBACK behind it from the queue.
  // With a timeout pg reports errors only to a callback. Other queries get none, since pg keeps all rows for it.
  if (internalsOf(client).connectionParameters.query_timeout) {
    Object.assign(query, { query_timeout: 2 ** 31 - 1, callback: (error?: Error | null) => error && reject(error) });
  }
  ownQueries.add(query);
  client.query(query);
}

/** Gives the number of rows that the statement affected. Without values, the SQL may hold several statements. */
export function send(client: Client, { sql, values }: BoundStatement, onRow?: (cells: Cells) => void): Promise<number> {
  return new Promise((resolve, reject) => {
    const texts = values.map((value) => (value === null ? null : String(value)));
    const query = new (internalsOf(client).constructor.Query)({ text: sql, values: texts, rowMode: "array", types });
    // A client made with `binary: true` sets this on every query, and pg has no option that declines it.
    Object.defineProperty(query, "binary", { get: () => false, set() {} });
    if (onRow) query.on("row", (row) => onRow(row as Cells));
    query.on("error", reject);
    query.on("end", (result) => resolve((result as QueryResult).rowCount ?? 0));
    submit(client, query, reject);
  });
}

const copyEscapes: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

function copyCell(value: Bound): string {
  if (value === null) return "\\N";
  return typeof value === "string"
    ? value.replace(/[\\\t\n\r]/g, (found) => copyEscapes[found] ?? found)
    : String(value);
}

export function copyRows(client: Client, table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const stream = copyFrom(`COPY ${table} FROM STDIN`).on("error", reject).on("finish", resolve);
    submit(client, stream, reject);
    stream.end(rows.map((row) => `${row.map(copyCell).join("\t")}\n`).join(""));
  });
}

const cancelRequestCode = 80877102;

/**
 * The protocol's CancelRequest, which needs no password and no free connection slot, and passes through poolers.
 * The server closes the socket once it has signalled the session, so the request cannot strike a later statement.
 */
export function cancel(client: Client): Promise<void> {
  const { host, port } = client;
  const { processID, secretKey } = internalsOf(client);
  if (processID === null || secretKey === null) return Promise.resolve();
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
