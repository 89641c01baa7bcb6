// The whole call of a generated function against an expert's SQL, for each pair of files in jobs/.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Engine } from "../test/support/engines.js";
import { analyze, insertRows, withConnection, type Connection } from "./connections.js";
import { inFolder } from "./files.js";
import { jobTables } from "./job-tables.js";
import { figure, inTurns, printHead, printRow, type Contestant } from "./measure.js";
import { generateModules, jobsFolder, type GeneratedFunction, type Rows } from "./modules.js";

async function createTables(connection: Connection): Promise<void> {
  for (const { name, columns, indexes, rows } of jobTables()) {
    await connection.send(`CREATE TABLE ${name} (${columns})`);
    await insertRows(connection, name, rows);
    for (const [number, on] of indexes.entries()) {
      await connection.send(`CREATE INDEX ${name}_${number} ON ${name} (${on})`);
    }
    await analyze(connection, name);
  }
}

/** The ratio, and the expert's milliseconds. Some experts give fewer columns, so only theirs are compared. */
async function race({ handle, objects }: Connection, job: string, call: GeneratedFunction): Promise<string> {
  const sql = readFileSync(join(jobsFolder, `${job}.sql`), "utf8");
  const labels = Object.keys((await objects(sql))[0] ?? {});
  const asContestant =
    (rows: () => Promise<Rows>): Contestant =>
    async () =>
      (await rows()).map((row) => labels.map((label) => row[label]));
  const options = job.endsWith("with-a-signal") ? { signal: new AbortController().signal } : {};
  const [ours = NaN, expert = NaN] = await inTurns(
    asContestant(() => call(handle, {}, options)),
    asContestant(() => objects(sql)),
  );
  return `${figure(ours / expert)} (${figure(expert * 1000)})`;
}

export async function againstExpert(engines: readonly Engine[]): Promise<void> {
  const jobs = readdirSync(jobsFolder).flatMap((file) => (file.endsWith(".rql") ? [file.slice(0, -4)] : []));
  const figures = new Map(jobs.map((job): [string, string[]] => [job, []]));
  for (const engine of engines) {
    await inFolder(async (folder) => {
      const load = generateModules(engine, folder);
      await withConnection(engine, async (connection) => {
        await createTables(connection);
        for (const [job, cells] of figures) cells.push(await race(connection, job, await load(job)));
      });
    });
  }
  printHead("A generated function, as a ratio to an expert's SQL (whose milliseconds follow)", "Job", ...engines);
  for (const [job, cells] of figures) printRow(job, ...cells);
}
