// Statements and cancellation on a `pg` client, untouched by the application's type parsers.
import { connect } from "node:net";
import type { Client, Submittable } from "pg";
import { parse as parseArray } from "postgres-array";
import { plain, type BoundStatement, type Cells } from "../../../runtime/connection/connection.js";
import { Recent } from "../../../runtime/connection/recent.js";
import type { Pipeline } from "../channel.js";
import { internalsOf, type Protocol } from "./internals.js";
import type { Bound } from "../../../codegen/bound-values.js";

type Parser = (text: string) => unknown;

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
  ...arrayTypes.map((oid): [number, Parser] => [oid, asArray(String)]),
]);

const ownQueries = new WeakSet<object>();

/** Whether rqlc sent the query, and not the application. */
export function isOwnQuery(query: object): boolean {
  return ownQueries.has(query);
}

export function submit(client: Client, query: Submittable, reject: (error: Error) => void): void {
  // A client's `query_timeout` would abandon the statement while it runs, and drop the ROLLBACK behind it from the queue.
  // With a timeout pg reports errors only to a callback. Other queries get none, since pg keeps all rows for it.
  if (internalsOf(client).connectionParameters.query_timeout) {
    Object.assign(query, { query_timeout: 2 ** 31 - 1, callback: (error?: Error | null) => error && reject(error) });
  }
  ownQueries.add(query);
  client.query(query);
}

interface Prepared {
  readonly name: string;
  parsed: boolean;
}

const mostPrepared = 64;
const prepared = new WeakMap<Client, Recent<Prepared>>();

/** Another copy of this module may prepare statements on the same client. */
const namePrefix = `rqlc_${Math.random().toString(36).slice(2)}_`;
let named = 0;

/** Writes the messages of the extended protocol, with one Sync at their end. Gives the statement, if it stays prepared. */
function writePipeline(client: Client, protocol: Protocol, pipeline: Pipeline): Prepared | undefined {
  const { sql, values, before = [], after = [], prepares } = pipeline;
  const close = ({ name }: Prepared): void => protocol.close({ type: "S", name });
  const texts = (bound: readonly Bound[]): (string | null)[] => bound.map((one) => (one === null ? null : String(one)));
  const run = (other: string | BoundStatement): void => {
    const statement = typeof other === "string" ? plain(other) : other;
    protocol.parse({ text: statement.sql });
    protocol.bind({ values: texts(statement.values) });
    protocol.execute({});
  };
  let kept: Prepared | undefined;
  if (prepares) {
    const recent = prepared.get(client) ?? new Recent<Prepared>(mostPrepared);
    prepared.set(client, recent);
    kept = recent.get(sql, () => ({ name: namePrefix + ++named, parsed: false }), close);
  }
  before.forEach(run);
  if (kept?.parsed === false) close(kept);
  if (!kept?.parsed) protocol.parse({ text: sql, name: kept?.name });
  protocol.bind({ statement: kept?.name, values: texts(values) });
  protocol.describe({ type: "P" });
  protocol.execute({});
  after.forEach(run);
  protocol.sync();
  return kept;
}

/**
 * Gives the number of rows that the last statement affected. Without values, the SQL may hold several statements.
 * It takes the place of a Query's own methods, which send one statement, and obey the client's `binary` and `types`.
 */
export function send(
  client: Client,
  pipeline: Pipeline,
  onRow?: (cells: Cells) => void,
  onCount?: (count: number) => void,
): Promise<number> {
  return new Promise((resolve, reject) => {
    let kept: Prepared | undefined;
    /** Null between the results that were described. */
    let columns: (Parser | undefined)[] | null = null;
    let count = 0;
    const query = Object.assign(new (internalsOf(client).constructor.Query)({ text: pipeline.sql }), {
      submit(protocol: Protocol) {
        const { sql, values, before, prepares } = pipeline;
        if (values.length === 0 && !before && !prepares) return void protocol.query(sql);
        protocol.stream.cork?.();
        kept = writePipeline(client, protocol, pipeline);
        protocol.stream.uncork?.();
        if (kept) kept.parsed = true;
      },
      handleRowDescription({ fields }: { fields: { dataTypeID: number }[] }) {
        columns = fields.map(({ dataTypeID }) => parsers.get(dataTypeID));
      },
      handleDataRow({ fields }: { fields: (string | null)[] }) {
        if (columns) onRow?.(fields.map((text, at) => (text === null ? null : (columns?.[at]?.(text) ?? text))));
      },
      handleCommandComplete({ text }: { text: string }) {
        columns = null;
        count = Number(text.slice(text.lastIndexOf(" "))) || 0;
        onCount?.(count);
      },
    });
    const fail = (error: Error): void => {
      // The statement may never have been parsed, or have been deallocated since.
      if (kept) kept.parsed = false;
      reject(error);
    };
    query.on("error", fail).on("end", () => resolve(count));
    submit(client, query, fail);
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
