// A proxy in front of a test's database, which counts what the client sends.
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import { onTestFinished } from "vitest";
import type { TestDatabase } from "../support/engines.js";

export interface Traffic {
  /** The messages that run a statement. A simple query of PostgreSQL may hold several. */
  statements: number;
  /** The messages that parse one. A simple query is not counted. */
  parses: number;
  /** The messages that the client awaits an answer to. */
  roundTrips: number;
}

/** Counts the message at the start of the buffer and gives its length, or 0 if it is incomplete. */
type Reader = (buffer: Buffer, traffic: Traffic) => number;

const readPostgres: Reader = (buffer, traffic) => {
  if (buffer.length < 5) return 0;
  // The startup message has no type, and starts with its length.
  const length = buffer[0] === 0 ? buffer.readInt32BE(0) : 1 + buffer.readInt32BE(1);
  if (buffer.length < length) return 0;
  const type = buffer.toString("latin1", 0, 1);
  if ("QE".includes(type)) traffic.statements++;
  if (type === "P") traffic.parses++;
  if ("QS".includes(type)) traffic.roundTrips++;
  return length;
};

const [query, prepare, execute] = [0x03, 0x16, 0x17];

const readMariadb: Reader = (buffer, traffic) => {
  const length = buffer.length < 5 ? Infinity : 4 + buffer.readUIntLE(0, 3);
  if (buffer.length < length) return 0;
  const command = buffer[3] === 0 ? buffer[4] : undefined;
  if (command === query || command === execute) traffic.statements++;
  if (command === prepare) traffic.parses++;
  if (command === query || command === execute || command === prepare) traffic.roundTrips++;
  return length;
};

/** The proxy lasts until the end of the test. Close its clients first. */
export async function countingProxy({ engine, url }: TestDatabase) {
  const target = new URL(url);
  const read = engine === "postgres" ? readPostgres : readMariadb;
  let traffic: Traffic = { statements: 0, parses: 0, roundTrips: 0 };
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: Number(target.port), host: target.hostname, noDelay: true });
    let pending = Buffer.alloc(0);
    client.on("data", (data) => {
      pending = Buffer.concat([pending, data]);
      for (let length; (length = read(pending, traffic)) > 0;) pending = pending.subarray(length);
    });
    for (const socket of [client, upstream]) sockets.push(socket.on("error", () => {}));
    client.pipe(upstream).pipe(client);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return {
    url: Object.assign(new URL(url), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    async during(work: () => Promise<unknown>): Promise<Traffic> {
      traffic = { statements: 0, parses: 0, roundTrips: 0 };
      await work();
      return { ...traffic };
    },
  };
}
