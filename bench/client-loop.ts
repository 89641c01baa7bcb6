// Against a loop in the client that sends plain SQL and recomputes each round.
import type { Engine } from "../test/support/engines.js";
import { rqlcOn, withTables, type Connection } from "./connections.js";
import { inTurns, printHead, printRatio, ratioColumns, type Contestant } from "./measure.js";
import { paperSql, type SqlProgram } from "./paper-sql.js";
import { andersen, cspa } from "./workloads.js";

export function clientLoop(connection: Connection, { equations, shrinks, result }: SqlProgram): Contestant {
  const { send } = connection;
  const names = equations.map(({ head }) => head.slice(0, head.indexOf("(")));
  const count = async (from: string): Promise<number> => Number((await send(`SELECT count(*) FROM ${from}`))[0]?.[0]);
  const create = async (table: string, head: string, query: string): Promise<void> => {
    await send(
      `CREATE TEMPORARY TABLE ${table} AS WITH named${head.slice(head.indexOf("("))} AS (${query}) SELECT * FROM named`,
    );
    if (connection.engine === "postgres") await send(`ANALYZE ${table}`);
  };
  return async () => {
    for (const [index, { head, base }] of equations.entries()) await create(`${names[index]}`, head, base);
    for (let changed = true; changed;) {
      changed = false;
      for (const [index, { head, base, union, step }] of equations.entries()) {
        await create(`next_${names[index]}`, head, `${base} ${union} SELECT * FROM (${step}) AS step`);
      }
      for (const name of names) {
        changed ||= (await count(name)) !== (await count(`next_${name}`));
        if (shrinks)
          changed ||= (await count(`(SELECT * FROM next_${name} EXCEPT SELECT * FROM ${name}) AS gained`)) > 0;
        await send(`DROP TABLE ${name}`);
        await send(`ALTER TABLE next_${name} RENAME TO ${name}`);
      }
    }
    const rows = await send(result);
    for (const name of names) await send(`DROP TABLE ${name}`);
    return rows;
  };
}

export async function againstClientLoop(engines: readonly Engine[]): Promise<void> {
  printHead("Against a loop in the client", "Work", "Engine", ...ratioColumns);
  for (const workload of [andersen(0.1), cspa(0.2)]) {
    const { equations = [], result } = paperSql[workload.name] ?? {};
    for (const engine of engines.filter((one) => one === "postgres" || one === "sqlite")) {
      await withTables(engine, workload, async (connection) => {
        const loop = clientLoop(connection, { equations, result: `SELECT count(*) FROM (${result}) AS result` });
        printRatio([workload.name, engine], await inTurns(rqlcOn(connection.handle, workload), loop));
      });
    }
  }
}
