// Sends SQL that a ValueSyntax has spelled straight to a real engine, with nothing of the runtime in between.
import { DuckDBInstance, DuckDBListValue } from "@duckdb/node-api";
import { printSql } from "../../src/codegen/sql/print.js";
import { sql, type Fragment } from "../../src/codegen/sql/tree.js";
import { dialects } from "../../src/engines/dialects.js";
import type { Operand, ValueContext } from "../../src/codegen/sql/expressions/syntax.js";
import { registerFunctions } from "../../src/engines/sqlite/driver/functions.js";
import { parseValue } from "../../src/language/parse.js";
import type { ScalarType, Value } from "../../src/language/types.js";
import { createDatabase, type Engine } from "../support/engines.js";
import type { Bound } from "../../src/codegen/bound-values.js";
import { runtimes } from "../../src/engines/runtimes.js";
import Sqlite from "better-sqlite3";
import mysql from "mysql2/promise";
import pg from "pg";

interface Driver {
  send(text: string, values: Bound[]): Promise<unknown[][]>;
  close(): Promise<unknown>;
}

/** Each session is in a zone far from UTC. */
const drivers: Record<Engine, () => Promise<Driver>> = {
  async postgres() {
    const database = await createDatabase("postgres");
    const arrayParser = pg.types.getTypeParser(1009 as number);
    const arrays = [1000, 1009, 1016, 1022, 1115, 1182, 1231, 2951];
    const types = { getTypeParser: (oid: number) => (arrays.includes(oid) ? arrayParser : String) };
    const client = new pg.Client({
      connectionString: database.url,
      types,
      options: "-c TimeZone=Pacific/Apia -c jit=off -c statement_timeout=10000",
    });
    await client.connect();
    return {
      send: async (text, values) => (await client.query({ text, values, rowMode: "array" })).rows,
      close: () => client.end().then(() => database.drop()),
    };
  },
  async mariadb() {
    const database = await createDatabase("mariadb");
    const exact = { supportBigNumbers: true, bigNumberStrings: true, dateStrings: true, jsonStrings: true };
    const connection = await mysql.createConnection({
      uri: database.url,
      rowsAsArray: true,
      maxPreparedStatements: 20,
      ...exact,
    });
    await connection.query("SET time_zone = '+05:45'");
    return {
      send: async (text, values) =>
        (await (values.length ? connection.execute(text, values) : connection.query(text)))[0] as unknown[][],
      close: () => connection.end().then(() => database.drop()),
    };
  },
  sqlite() {
    const database = new Sqlite(":memory:").defaultSafeIntegers();
    registerFunctions(database);
    return Promise.resolve({
      send: (text, values) =>
        Promise.resolve().then(() => {
          const statement = database.prepare(text);
          return statement.reader ? (statement.raw().all(values) as unknown[][]) : (statement.run(values), []);
        }),
      close: () => Promise.resolve(database.close()),
    });
  },
  async duckdb() {
    const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
    const connection = await instance.connect();
    await connection.run("SET TimeZone = 'Pacific/Apia'");
    return {
      async send(text, values) {
        const bound = values.map((value) => (typeof value === "number" ? String(value) : value));
        return (await connection.runAndReadAll(text, bound)).getRows();
      },
      close: () => Promise.resolve((connection.closeSync(), instance.closeSync())),
    };
  },
};

export function decode(cell: unknown, type: ScalarType): Value | undefined {
  const items: unknown = cell instanceof DuckDBListValue ? cell.items : cell;
  if (items === null) return null;
  if (Array.isArray(items) && type.base === "List") return items.map((item) => decode(item, type.element)) as Value[];
  const text = (items as { toString(): string }).toString();
  if (type.base === "Bool") return { 0: false, f: false, false: false, 1: true, t: true, true: true }[text];
  // Through `parseValue` a -0 would pass for 0.
  return type.base === "Float" && typeof items !== "bigint" ? Number(items) : parseValue(text, type);
}

function refuse(message: string): never {
  throw new Error(message);
}

export async function openSession(engine: Engine) {
  const driver = await drivers[engine]();
  const syntax = dialects[engine].values;
  const [settings, bound] = [new Set<string>(), [] as Bound[]];
  let aliases = 0;
  const context: ValueContext = {
    purpose: "run",
    carriesSettings: true,
    warn: refuse,
    refuse,
    alias: (hint) => `${hint}_${++aliases}`,
    require: (setting) => void settings.add(setting),
  };

  function placeholder(value: Bound): Fragment {
    return sql`${{ kind: "placeholder", param: String(bound.push(value) - 1) }}`;
  }

  function param(value: Value, type: ScalarType): Operand {
    return syntax.placeholder(placeholder(value === null ? null : runtimes[engine].bind(value, type)), type, context);
  }

  function print(statement: Fragment | string, values: Bound[] = []): string {
    const placeholder = (index: string) => {
      values.push(bound[Number(index)] ?? null);
      return engine === "postgres" || engine === "duckdb" ? `$${values.length}` : "?";
    };
    return printSql(statement, { placeholder, tooLarge: () => context.refuse("too large") });
  }

  async function send(statement: Fragment | string): Promise<unknown[][]> {
    const values: Bound[] = [];
    const prefix = settings.size > 0 ? `SET STATEMENT ${[...settings].join(", ")} FOR ` : "";
    const text = prefix + print(statement, values);
    settings.clear();
    try {
      return await driver.send(text, values);
    } catch (error) {
      throw new Error((error as Error).message, { cause: text });
    }
  }

  return { engine, syntax, context, placeholder, param, print, send, close: () => driver.close() };
}

export type Session = Awaited<ReturnType<typeof openSession>>;
